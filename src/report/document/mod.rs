//! The HTML report and the PDF approval document.
