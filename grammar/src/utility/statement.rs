//! Builds the statements of a sheet, and utilities.

use super::mistakes::{Surrounding, SyntaxError};
use super::parse::{Builder, Pair, Rule};
use super::tree::{
    Argument, Block, BlockKind, ExprKind, Function, Item, Loop, Modifier, Name, Parameter, Statement,
    StatementKind, Utility,
};

impl<'t> Builder<'t> {
    pub(super) fn statements(&mut self, pairs: Vec<Pair<'t>>) -> Vec<Statement> {
        pairs
            .into_iter()
            .filter_map(|pair| Some(Statement { span: self.span(&pair), kind: self.statement(pair)? }))
            .collect()
    }

    fn statement(&mut self, pair: Pair<'t>) -> Option<StatementKind> {
        let names =
            |builder: &Self| pair.clone().into_inner().map(|part| builder.name(&part)).collect::<Vec<_>>();
        Some(match pair.as_rule() {
            Rule::block => StatementKind::Block(self.block(pair)?),
            Rule::binding => StatementKind::Let(self.binding(pair)),
            Rule::param => StatementKind::Param(self.binding(pair)),
            Rule::each => StatementKind::For(self.each_loop(pair)?),
            Rule::function => StatementKind::Function(self.function(pair)),
            Rule::import => {
                let mut names = names(self);
                let path = names.pop()?.text;
                StatementKind::Import(names, path)
            }
            Rule::version => {
                let [format, version] = <[Name; 2]>::try_from(names(self)).ok()?;
                StatementKind::Version(format.text, version.text)
            }
            _ => {
                self.unexpected(&pair, Surrounding::Sheet);
                return None;
            }
        })
    }

    fn each_loop(&mut self, pair: Pair<'t>) -> Option<Loop> {
        let mut parts = pair.into_inner().peekable();
        let names = std::iter::from_fn(|| parts.next_if(|part| part.as_rule() == Rule::name));
        let names = names.map(|name| self.name(&name)).collect();
        let over = self.expr(parts.next()?);
        Some(Loop { names, over, body: self.statements(parts.collect()) })
    }

    fn block(&mut self, pair: Pair<'t>) -> Option<Block> {
        let mut parts = pair.into_inner().peekable();
        let keyword = self.name(&parts.next()?);
        let kind = BlockKind::ALL.into_iter().find(|kind| kind.keyword() == keyword.text)?;
        let title = parts.next_if(|part| matches!(part.as_rule(), Rule::title | Rule::string));
        if title.is_some() != kind.is_named() {
            let (need, form) = if kind.is_named() { ("needs a", " name") } else { ("takes no", "") };
            let (message, help) = (
                format!("`{}` {need} name", keyword.text),
                format!("write `{}{form} {{ … }}`", keyword.text),
            );
            self.report(SyntaxError::new(keyword.span, message, Some(&help)));
        }
        let name = title.map_or(keyword, |title| self.name(&title));
        let parameters = parts.next_if(|part| part.as_rule() == Rule::parameters);
        if let Some(parameters) = parameters.as_ref().filter(|_| kind != BlockKind::Preset) {
            let help = "put what varies into a `preset`, or repeat a layer with `for`";
            self.report(SyntaxError::new(
                self.span(parameters),
                "only a preset takes parameters",
                Some(help),
            ));
        }
        let parameters = parameters.map(|list| self.parameters(list)).unwrap_or_default();
        Some(Block {
            kind,
            name,
            parameters,
            items: parts.filter_map(|part| self.item(part, kind)).collect(),
        })
    }

    pub(super) fn item(&mut self, pair: Pair<'t>, block: BlockKind) -> Option<Item> {
        let mut parts = pair.clone().into_inner();
        Some(match (pair.as_rule(), block) {
            (Rule::frame, BlockKind::Keyframes) => {
                Item::Frame(self.name(&parts.next()?), parts.map(|part| self.utility(part)).collect())
            }
            (Rule::element, BlockKind::Symbol) => {
                Item::Element(self.name(&parts.next()?), parts.next().map(|text| self.name(&text).text))
            }
            (_, BlockKind::Keyframes) => {
                self.unexpected(&pair, Surrounding::Keyframes);
                return None;
            }
            (Rule::utilities, _) => Item::Utilities(parts.map(|part| self.utility(part)).collect()),
            (Rule::setting, _) => {
                let (key, value) = (parts.next()?, parts.next()?);
                let value =
                    if value.as_rule() == Rule::value { self.expr(value) } else { self.primary(value) };
                Item::Setting { key: self.name(&key), is_quoted: key.as_rule() == Rule::string, value }
            }
            _ => {
                self.unexpected(&pair, Surrounding::Block);
                return None;
            }
        })
    }

    pub(super) fn utility(&mut self, pair: Pair<'t>) -> Utility {
        let span = self.span(&pair);
        let mut utility =
            Utility { modifiers: Vec::new(), name: Name::default(), argument: Argument::None, span };
        for part in pair.into_inner() {
            match (part.as_rule(), &mut utility.argument) {
                (Rule::modifier, _) => utility.modifiers.push(Modifier::Name(self.name(&part))),
                (Rule::condition, _) => {
                    utility.modifiers.push(Modifier::Condition(self.sole(part.into_inner())))
                }
                (Rule::arguments, argument) => *argument = Argument::Given(self.entries(part)),
                (Rule::utility_name, _) => utility.name = self.name(&part),
                (Rule::bound, argument) => {
                    let span = self.span(&part);
                    let values = self.entries(part);
                    if values.is_empty() {
                        self.report(SyntaxError::new(
                            span,
                            "these brackets are empty",
                            Some("put an expression in them"),
                        ));
                    }
                    *argument = Argument::Bound(values, None);
                }
                (Rule::unit, Argument::Bound(_, unit)) => *unit = Some(self.name(&part)),
                (_, argument) => *argument = Argument::Call(self.primary(part)),
            }
        }
        utility
    }

    fn function(&mut self, pair: Pair<'t>) -> Function {
        let (name, parameters, ty, bindings, is_short) = Default::default();
        let mut function =
            Function { name, parameters, ty, bindings, result: ExprKind::Invalid.into(), is_short };
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::name => function.name = self.name(&part),
                Rule::parameters => function.parameters = self.parameters(part),
                Rule::equals => function.is_short = true,
                Rule::type_name => function.ty = Some(part.as_str().into()),
                Rule::binding => function.bindings.push(self.binding(part)),
                Rule::expr => function.result = self.expr(part),
                _ => self.unexpected(&part, Surrounding::Function),
            }
        }
        function
    }

    fn parameters(&mut self, list: Pair<'t>) -> Vec<Parameter> {
        list.into_inner().filter_map(|parameter| self.parameter(parameter)).collect()
    }

    fn parameter(&mut self, pair: Pair<'t>) -> Option<Parameter> {
        let mut parts = pair.into_inner().peekable();
        let name = self.name(&parts.next()?);
        let ty = parts.next_if(|part| part.as_rule() == Rule::type_name).map(|ty| ty.as_str().into());
        Some(Parameter { name, ty, default: parts.next().map(|default| self.expr(default)) })
    }
}
