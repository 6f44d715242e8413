//! Splitting a script into numbers, words, quoted texts and signs.

/// Longer signs come before those that they start with.
const SIGNS: [&str; 31] = [
    ".*", "./", ".^", ".'", "==", "~=", "<=", ">=", "&&", "||", "+", "-", "*", "/", "^", "'", "<", ">", "&", "|", "~",
    "=", ":", ",", ";", "(", ")", "[", "]", "{", "}",
];

#[derive(Clone, Debug, PartialEq)]
pub enum Kind<'a> {
    Number(f64),
    Word(&'a str),
    Text(String),
    Sign(&'static str),
    LineBreak,
    EndOfFile,
}

#[derive(Debug)]
pub struct Token<'a> {
    pub kind: Kind<'a>,
    pub line: usize,
    /// Within `[ ]`, a space may separate two entries.
    pub follows_space: bool,
}

/// The tokens of `text`, of which the last is the end of the file; or else a line and what is wrong there.
pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, (usize, String)> {
    let (mut tokens, mut open_comments, mut last_line) = (Vec::<Token>::new(), 0_usize, 1);
    for (mut rest, line) in text.lines().zip(1..) {
        last_line = line;
        match rest.trim() {
            "%{" => open_comments += 1,
            "%}" if open_comments > 0 => open_comments -= 1,
            _ => {}
        }
        // A line of comment does not end a statement that `...` has continued.
        if open_comments > 0 || rest.trim_start().starts_with('%') {
            continue;
        }
        let mut follows_space = true;
        loop {
            follows_space |= rest.starts_with(char::is_whitespace);
            rest = rest.trim_start();
            if rest.starts_with("...") {
                break;
            }
            if rest.is_empty() || rest.starts_with('%') {
                tokens.push(Token { kind: Kind::LineBreak, line, follows_space });
                break;
            }
            let follows_value = !follows_space
                && tokens.last().is_some_and(|last| match last.kind {
                    Kind::Sign(sign) => [")", "]", "}", "'", ".'"].contains(&sign),
                    _ => true,
                });
            let (kind, length) = first_token(rest, follows_value).map_err(|why| (line, why))?;
            tokens.push(Token { kind, line, follows_space });
            (rest, follows_space) = (&rest[length..], false);
        }
    }
    tokens.push(Token { kind: Kind::EndOfFile, line: last_line, follows_space: true });
    Ok(tokens)
}

/// The token that `text` starts with, and its length. Right after a value, a quote is a transpose.
fn first_token(text: &str, follows_value: bool) -> Result<(Kind<'_>, usize), String> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    match text.as_bytes() {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let length = number_length(text.as_bytes());
            let suffix = text[length..].bytes().take_while(is_in_word).count();
            let written = &text[..length + suffix];
            let number = written.parse().map_err(|_| format!("`{written:.40}` is no real number. Correct it"))?;
            Ok((Kind::Number(number), written.len()))
        }
        [b'a'..=b'z' | b'A'..=b'Z', ..] => {
            let length = text.bytes().take_while(is_in_word).count();
            Ok((Kind::Word(&text[..length]), length))
        }
        [b'\'', ..] if !follows_value => quoted(text),
        _ => {
            SIGNS.into_iter().find(|sign| text.starts_with(sign)).map(|sign| (Kind::Sign(sign), sign.len())).ok_or_else(
                || match text.chars().next().unwrap_or_default() {
                    '.' => "structs are not supported. Use plain variables".to_owned(),
                    '@' => "function handles are not supported. Write a local function".to_owned(),
                    '"' => "strings in double quotes are not supported. Use single quotes".to_owned(),
                    sign => format!("the sign `{}` is not supported. Write the line without it", sign.escape_debug()),
                },
            )
        }
    }
}

/// The length of the number without a sign that `bytes` start with.
pub fn number_length(bytes: &[u8]) -> usize {
    let after_digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = after_digits(0);
    let mantissa = match bytes[whole..] {
        // The dot of `2.*x` belongs to the operator.
        [b'.', b'*' | b'/' | b'^' | b'\'', ..] | [b'.', b'.', b'.', ..] => whole,
        [b'.', ..] => after_digits(whole + 1),
        _ => whole,
    };
    match bytes[mantissa..] {
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => after_digits(mantissa + 2),
        [b'e' | b'E', b'0'..=b'9', ..] => after_digits(mantissa + 1),
        _ => mantissa,
    }
}

/// Within quoted text, two quotes stand for one.
fn quoted(text: &str) -> Result<(Kind<'_>, usize), String> {
    let mut end = 0;
    while text[end..].starts_with('\'') {
        end += 2 + text[end + 1..].find('\'').ok_or("this text has no closing quote. Add one")?;
    }
    Ok((Kind::Text(text[1..end - 1].replace("''", "'")), end))
}
