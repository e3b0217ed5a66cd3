//! A control table as text, HTML and PDF.
