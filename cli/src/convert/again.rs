//! The command that was run, with a change, to be pasted into a shell.

/// This command without the argument `left_out`, and with `added` at its end.
pub(super) fn command(left_out: Option<&str>, added: &[&str]) -> String {
    let arguments: Vec<_> = std::env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned()).collect();
    let kept = arguments.iter().map(String::as_str).filter(|argument| Some(*argument) != left_out);
    // After `--`, nothing is a flag.
    let (flags, rest): (Vec<_>, Vec<_>) =
        (kept.clone().take_while(|it| *it != "--").collect(), kept.skip_while(|it| *it != "--").collect());
    line(flags.into_iter().chain(added.iter().copied()).chain(rest))
}

/// `isogloss` with these arguments.
pub(super) fn line<'a>(arguments: impl IntoIterator<Item = &'a str>) -> String {
    arguments.into_iter().map(quoted).fold("isogloss".into(), |line, argument| line + " " + &argument)
}

fn quoted(argument: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./=,:@+".contains(c);
    if !argument.is_empty() && argument.chars().all(is_plain) {
        return argument.into();
    }
    if !argument.contains(char::is_control) {
        return format!("'{}'", argument.replace('\'', r"'\''"));
    }
    let escaped = |c: char| match c {
        '\\' | '\'' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04x}", u32::from(c)),
        _ => c.into(),
    };
    format!("$'{}'", argument.chars().map(escaped).collect::<String>())
}

#[test]
fn arguments_are_quoted_for_a_shell() {
    assert_eq!(
        line(["a/b.json", "DIN Pro=Noto", "it's", "$(x)", "", "a\n'"]),
        r"isogloss a/b.json 'DIN Pro=Noto' 'it'\''s' '$(x)' '' $'a\u000a\''"
    );
}
