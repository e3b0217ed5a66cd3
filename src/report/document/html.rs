//! A document as one HTML page that needs no other file.

use super::{Block, Cell, Document, Emphasis, Table};
use crate::report::drawing::svg;

/// The page may run its own script and style, and load nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// Text as it may stand between tags or inside a quoted attribute.
pub fn escape(text: &str) -> std::borrow::Cow<'_, str> {
    quick_xml::escape::escape(text)
}

pub fn page(document: &Document) -> String {
    let (title, footer) = (escape(&document.title), escape(&document.footer));
    let style = include_str!("page.css");
    let body: String = document.blocks.iter().map(|each| block(each) + "\n").collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n\
         {body}<footer>{footer}</footer>\n</body>\n</html>\n"
    )
}

fn block(block: &Block) -> String {
    match block {
        Block::Banner { headline, lines, ink } => {
            let lines: String = lines.iter().map(|line| element("p", line)).collect();
            let (colour, headline) = (svg::colour(*ink), element("strong", headline));
            format!("<div class=\"banner\" style=\"--ink:{colour}\">{headline}{lines}</div>")
        }
        Block::Heading(text) => element("h2", text),
        Block::Subheading(text) => element("h3", text),
        Block::Paragraph(text) => element("p", text),
        Block::List(items) => {
            format!("<ul>{}</ul>", items.iter().map(|item| element("li", item)).collect::<String>())
        }
        Block::Table(content) => table(content),
        Block::Figure(drawing) => format!("<figure>{}</figure>", svg::drawing(drawing, "")),
        Block::Signatures(_) => String::new(),
        Block::Html(markup) => markup.clone(),
    }
}

fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", escape(text))
}

fn table(table: &Table) -> String {
    let headings: String = table.headings.iter().map(|heading| element("th", heading)).collect();
    let head = if headings.is_empty() { headings } else { format!("<tr>{headings}</tr>") };
    let row =
        |cells: &Vec<Cell>| format!("<tr>{}</tr>\n", cells.iter().map(cell).collect::<String>());
    let rows: String = table.rows.iter().map(row).collect();
    format!(
        "<div class=\"table\"><table><thead>{head}</thead><tbody>\n{rows}</tbody></table></div>"
    )
}

fn cell(cell: &Cell) -> String {
    let class = match cell.emphasis {
        Emphasis::Plain => "",
        Emphasis::Strong => " class=\"strong\"",
        Emphasis::Alarm => " class=\"alarm\"",
        Emphasis::Code => " class=\"code\"",
    };
    format!("<td{class}>{}</td>", escape(&cell.text))
}
