//! The report as HTML. All text is escaped here, and nowhere else.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::files::{FOLDER, Picture};
use crate::draw::Canvas;

/// A picture wider than this takes the page's whole width.
const HALF_WIDTH: usize = 900;

/// The browser is to fetch nothing and run nothing.
const CONTENT_POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

pub struct Page {
    pub title: String,
    /// Shown before all else.
    pub warning: Option<String>,
    /// Labels and values, shown under the title.
    pub facts: Vec<(&'static str, String)>,
    pub sections: Vec<Section>,
}

/// Its parts appear in the order of the fields.
#[derive(Default)]
pub struct Section {
    pub title: &'static str,
    pub introduction: String,
    /// Rows, of which the first holds the headings.
    pub table: Vec<Vec<String>>,
    pub figures: Vec<Figure>,
    /// Text to be shown as it is.
    pub listing: String,
}

pub struct Figure {
    pub picture: Picture,
    pub caption: String,
    pub png: Vec<u8>,
    size: [usize; 2],
}

impl Figure {
    pub fn new(picture: Picture, canvas: &Canvas, caption: impl Into<String>) -> Self {
        Self { picture, caption: caption.into(), png: canvas.to_png(), size: canvas.size() }
    }

    fn html(&self) -> String {
        let ([width, height], name) = (self.size, self.picture.file_name());
        let class = if width > HALF_WIDTH { "wide" } else { "half" };
        let (caption, data) = (escape(&self.caption), BASE64_STANDARD.encode(&self.png));
        format!(
            "<figure class=\"{class}\">\
             <img width=\"{width}\" height=\"{height}\" alt=\"{caption}\" src=\"data:image/png;base64,{data}\">\
             <figcaption>{caption} <code>{FOLDER}/{name}</code></figcaption></figure>\n"
        )
    }
}

impl Section {
    fn anchor(&self) -> String {
        self.title.to_lowercase().replace(' ', "-")
    }

    fn html(&self) -> String {
        let mut html = format!("<section id=\"{}\">\n{}\n", self.anchor(), element("h2", self.title));
        if !self.introduction.is_empty() {
            html += &element("p", &self.introduction);
        }
        if !self.table.is_empty() {
            html += "<div class=\"table\"><table>\n";
            for (index, row) in self.table.iter().enumerate() {
                let cells: String =
                    row.iter().map(|cell| element(if index == 0 { "th" } else { "td" }, cell)).collect();
                html += &format!("<tr>{cells}</tr>\n");
            }
            html += "</table></div>\n";
        }
        if !self.figures.is_empty() {
            let figures: String = self.figures.iter().map(Figure::html).collect();
            html += &format!("<div class=\"figures\">\n{figures}</div>\n");
        }
        if !self.listing.is_empty() {
            html += &element("pre", &self.listing);
        }
        html + "</section>\n"
    }
}

impl Page {
    pub fn html(&self) -> String {
        let fact = |(label, value): &(&str, String)| {
            format!("<div>{}{}</div>\n", element("dt", label), element("dd", value))
        };
        let warning = |text: &String| format!("<p class=\"warning\">{}</p>\n", escape(text));
        let link = |section: &Section| format!("<a href=\"#{}\">{}</a>\n", section.anchor(), section.title);
        format!(
            include_str!("page.html"),
            policy = CONTENT_POLICY,
            style = include_str!("page.css"),
            title = escape(&self.title),
            warning = self.warning.iter().map(warning).collect::<String>(),
            facts = self.facts.iter().map(fact).collect::<String>(),
            links = self.sections.iter().map(link).collect::<String>(),
            sections = self.sections.iter().map(Section::html).collect::<String>(),
            version = env!("CARGO_PKG_VERSION"),
        )
    }
}

fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", escape(text))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
