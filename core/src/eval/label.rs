//! Operations for labels: images, formatted text and what depends on a locale.

use std::sync::Arc;

use super::convert::image;
use super::{EvalError, Evaluator, Outcome};
use crate::ir::{Expr, NumberFormatOption, SectionOption};
use crate::locale::{Collator, NumberFormat};
use crate::types::Type;
use crate::value::{Section, Value};

impl<'a> Evaluator<'a> {
    #[inline(never)]
    pub(super) fn image(&self, name: &'a Expr) -> Outcome<Value<'a>> {
        let name = self.string(name)?.into_owned();
        let available = self.context.images.contains(&name);
        Ok(image(name, available))
    }

    #[inline(never)]
    pub(super) fn format(&self, expr: &'a Expr, sections: &[Vec<SectionOption>]) -> Outcome<Value<'a>> {
        let mut rest = expr.args();
        let mut sections = sections.iter().map(|options| {
            let args;
            (args, rest) = rest.split_at(options.len() + 1);
            let section = self.section(args, options)?;
            self.build(expr, section.text.len()).map(|()| section)
        });
        // Collecting results takes a second allocation, which most labels can do without.
        if sections.len() == 1
            && let Some(only) = sections.next()
        {
            return Ok(Value::Formatted(Arc::new([only?])));
        }
        sections.collect::<Outcome<_>>().map(Value::Formatted)
    }

    fn section(&self, args: &'a [Expr], options: &[SectionOption]) -> Outcome<Section> {
        let mut section = match self.value(&args[0])? {
            Value::Image(image) => Section { image: Some(image), ..Section::default() },
            content => Section::plain(content.into_text()),
        };
        for (option, arg) in options.iter().zip(&args[1..]) {
            match option {
                SectionOption::VerticalAlign => section.vertical_align = Some(self.string(arg)?.into_owned()),
                _ if section.image.is_some() => {}
                SectionOption::Scale => section.scale = Some(self.number(arg)?),
                SectionOption::Color => section.color = Some(self.color(arg)?),
                SectionOption::Font => {
                    section.font_stack = Some(self.typed(arg, &option.ty())?.into_script_text().into_owned());
                }
            }
        }
        Ok(section)
    }

    #[inline(never)]
    pub(super) fn make_collator(&self, expr: &'a Expr) -> Outcome<Value<'a>> {
        let args = expr.args();
        let (by_case, by_diacritics) = (self.boolean(&args[0])?, self.boolean(&args[1])?);
        let locale = args.get(2).map(|locale| self.string(locale)).transpose()?;
        match Collator::new(by_case, by_diacritics, locale.as_deref()) {
            Ok(collator) => Ok(Value::Collator(Arc::new(collator))),
            Err(error) => Err(EvalError::new(expr, error.to_string())),
        }
    }

    #[inline(never)]
    pub(super) fn collator(&self, expr: &'a Expr) -> Outcome<Arc<Collator>> {
        match self.value(expr)? {
            Value::Collator(collator) => Ok(collator),
            other => Err(EvalError::wrong_type(expr, Type::Collator, &other)),
        }
    }

    #[inline(never)]
    pub(super) fn number_format(&self, expr: &'a Expr, options: &[NumberFormatOption]) -> Outcome<Value<'a>> {
        let number = self.number(&expr.args()[0])?;
        let settings =
            options.iter().zip(&expr.args()[1..]).map(|(option, arg)| self.typed(arg, &option.ty()));
        let settings = settings.collect::<Outcome<Vec<_>>>()?;
        let mut format = NumberFormat::default();
        for (option, setting) in options.iter().zip(&settings) {
            match option {
                NumberFormatOption::Locale => format.locale = setting.as_str(),
                NumberFormatOption::Currency => format.currency = setting.as_str(),
                NumberFormatOption::Unit => format.unit = setting.as_str(),
                NumberFormatOption::MinFractionDigits => format.min_fraction_digits = setting.as_number(),
                NumberFormatOption::MaxFractionDigits => format.max_fraction_digits = setting.as_number(),
            }
        }
        format.format(number).map(Value::from).map_err(|error| EvalError::new(expr, error.to_string()))
    }
}
