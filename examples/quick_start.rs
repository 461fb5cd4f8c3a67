//! The library in a dozen lines: `cargo run --example quick_start`

use isogloss::{Context, Expression, OwnedFeature, Style};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let light = OwnedFeature::new().with("range", 9).with("colour", "green");

    let radius = Expression::parse("clamp(.range / 2, 1, 4)")?;
    println!("{}", radius.evaluate(&Context::default(), &light)?);

    let style = Style::parse(include_str!("harbour.style.json"))?.compile(&Context::at_zoom(14.0));
    for layer in style.matches(&light) {
        for property in layer.properties() {
            println!("{}: {} is {}", layer.id(), property.name(), property.evaluate(&light).value);
        }
    }
    Ok(())
}
