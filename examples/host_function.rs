//! A host adds a typed function of its own, and styles call it in JSON and in infix alike.
//!
//! `cargo run --example host_function`

use std::error::Error;

use isogloss::{
    Context, Diagnostics, Expression, Function, OwnedFeature, ReadOptions, Registry, Source, Type, Value,
};

const CALLS: [&str; 2] = [r#"["abbreviate", ["get", "name"], 3]"#, "abbreviate(.name, 3)"];

/// `abbreviate(text, length)`. The body is only ever given a string and a number.
fn abbreviate() -> Function {
    Function::new("abbreviate", [Type::String, Type::Number], Type::String, |arguments| match arguments {
        [Value::String(text), Value::Number(length)] if *length >= 1.0 => {
            Ok(text.chars().take(*length as usize).chain(['.']).collect::<String>().into())
        }
        _ => Err("the length must be at least 1".into()),
    })
}

fn read(text: &str) -> Result<Expression, Diagnostics> {
    let options = ReadOptions::new().function(abbreviate());
    Expression::read(&Source::new("label", text), &Registry::default(), &options)
}

fn main() -> Result<(), Box<dyn Error>> {
    let (context, street) = (Context::default(), OwnedFeature::new().with("name", "Avenue"));
    for call in CALLS {
        println!("{call} gives {}", read(call)?.evaluate(&context, &street)?);
    }
    Ok(())
}

#[test]
fn both_syntaxes_call_it() -> Result<(), Box<dyn Error>> {
    let (context, street) = (Context::default(), OwnedFeature::new().with("name", "Avenue"));
    for (call, dialect) in CALLS.into_iter().zip(["maplibre", "utility"]) {
        let label = read(call)?;
        assert_eq!((label.dialect(), label.ty()), (dialect, &Type::String));
        assert_eq!(label.evaluate(&context, &street)?, Value::from("Ave."));
        assert!(Expression::parse(call).is_err(), "only this host has the function");
    }
    Ok(())
}

#[test]
fn calls_are_checked_and_failures_reported() -> Result<(), Box<dyn Error>> {
    assert!(read(r#"["abbreviate", "Avenue", "three"]"#).is_err());
    assert!(read("abbreviate(.name)").is_err());
    let (context, street) = (Context::default(), OwnedFeature::new().with("name", "Avenue"));
    let failure = read("abbreviate(.name, 0)")?.evaluate(&context, &street).unwrap_err();
    assert!(failure.to_string().contains("at least 1"));
    Ok(())
}
