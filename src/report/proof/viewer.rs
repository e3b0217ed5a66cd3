//! The part of the HTML report that steps through traces and browses the state tree.

use serde_json::json;

use super::Report;
use super::sections::heading;
use super::story_board::{Stock, board};
use crate::kernel::model::{Graph, Model, Role, System};
use crate::report::document::Block;
use crate::report::document::html::escape;
use crate::report::drawing::net::NetDrawing;
use crate::report::drawing::track::{KEY, STATE_KEY};
use crate::report::drawing::{Bounds, Drawing, Shape, svg};

const GRAPHS_DRAWN: usize = 1000;

impl Report<'_> {
    pub(super) fn viewer(&self) -> Vec<Block> {
        let mut stock = Stock::default();
        let boards: Vec<_> =
            self.exhibits.iter().map(|exhibit| board(self, exhibit, &mut stock)).collect();
        let diagram = self.diagram.as_ref().map_or(String::new(), |diagram| {
            let shapes: String = stock.shapes.iter().map(String::as_str).collect();
            let layers = format!("<defs id=\"shapes\">{shapes}</defs><g id=\"overlay\"></g>");
            format!(
                "<figure id=\"diagram\">{}</figure><details><summary>Key</summary><p>{KEY}</p><p>{STATE_KEY}</p></details>",
                svg::drawing(&diagram.drawing, &layers)
            )
        });
        let nets: String = self
            .exhibits
            .iter()
            .map(|exhibit| format!("<div class=\"nets\" hidden>{}</div>", nets(&exhibit.model)))
            .collect();
        // Inside a script, only `<` could end the data early.
        let data = json!({"stock": stock, "boards": boards}).to_string().replace('<', "\\u003c");
        let markup = format!(
            include_str!("viewer.html"),
            style = include_str!("viewer.css"),
            script = include_str!("viewer.js"),
            diagram = diagram,
            nets = nets,
            data = data,
        );
        vec![heading("Traces and states"), Block::Html(markup)]
    }
}

fn nets(model: &Model) -> String {
    let system = match model {
        Model::Functional(system) => system,
        Model::PlaceTransition(net) => {
            let place = |index: usize| format!("data-count=\"{index}\"");
            let title = |index: usize| net.transitions[index].id.clone();
            return card(&net.name, 0, NetDrawing::of_net(net), &place, &title);
        }
    };
    let graph = |(index, graph): (usize, &Graph)| {
        let role = match graph.role {
            Role::Net => "graph",
            Role::Environment => "environment",
            Role::Observer => "observer",
        };
        let slot = system.graph_slot(index);
        let place = |place: usize| {
            format!("data-slot=\"{slot}\" data-place=\"{}\"", escape(&graph.places[place]))
        };
        let title = |transition: usize| tooltip(system, graph, transition);
        card(&format!("{role} {}", graph.name), index, NetDrawing::of_graph(graph), &place, &title)
    };
    let mut cards: String =
        system.graphs.iter().enumerate().take(GRAPHS_DRAWN).map(graph).collect();
    if system.graphs.len() > GRAPHS_DRAWN {
        cards += &format!("<p>Only the first {GRAPHS_DRAWN} graphs are drawn.</p>");
    }
    cards
}

fn tooltip(system: &System, graph: &Graph, index: usize) -> String {
    let transition = &graph.transitions[index];
    let triggers =
        transition.triggers.iter().map(|&trigger| format!("on {}", system.trigger_text(trigger)));
    let actions =
        transition.actions.iter().map(|&action| format!("do {}", system.action_text(action)));
    let condition = Some(format!("if {}", system.condition_text(&transition.condition)))
        .filter(|text| text != "if true");
    let lines =
        [transition.span.to_string()].into_iter().chain(triggers).chain(condition).chain(actions);
    lines.collect::<Vec<_>>().join("\n")
}

/// One drawn net. `token` gives the attributes by which the script finds a place's token.
fn card(
    name: &str,
    number: usize,
    drawing: Option<NetDrawing>,
    token: &dyn Fn(usize) -> String,
    title: &dyn Fn(usize) -> String,
) -> String {
    let picture =
        drawing.map_or("<p>Too large to draw: see the state above.</p>".to_owned(), |net| {
            let painted = |shapes: &[Shape]| shapes.iter().map(svg::shape).collect::<String>();
            let mut parts = String::new();
            for (index, shapes) in net.transitions.iter().enumerate() {
                let title = title(index);
                parts += &format!(
                    "<g data-fired=\"{number}.{index}\"><title>{}</title>{}</g>",
                    escape(&title),
                    painted(shapes)
                );
            }
            for (index, ((x, y), shapes)) in net.places.iter().enumerate() {
                parts += &format!(
                    "{}<text class=\"token\" x=\"{x:.0}\" y=\"{y:.0}\" {}></text>",
                    painted(shapes),
                    token(index)
                );
            }
            let shapes =
                net.transitions.iter().chain(net.places.iter().map(|place| &place.1)).flatten();
            let bounds = Bounds::over(shapes.map(Shape::bounds)).grown(6.0);
            svg::drawing(
                &Drawing { description: name.to_owned(), bounds, shapes: Vec::new() },
                &parts,
            )
        });
    format!("<figure><figcaption>{}</figcaption>{picture}</figure>", escape(name))
}
