//! The values in IBAMR's input. They differ from a scene's expressions: `1/2` is 0, as in C, and `-2^2` is 4.

/// How deeply a formula may nest.
const MAX_DEPTH: usize = 64;
/// The operators between two values, from those that bind least to those that bind most.
const LEVELS: [&[&str]; 6] = [&["||"], &["&&"], &["==", "!=", "<", "<=", ">", ">="], &["+", "-"], &["*", "/"], &["^"]];
const COMPARISONS: usize = 2;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Integer(i32),
    Real(f64),
    Flag(bool),
    Text(String),
}

/// The values of one key, or why they cannot be worked out.
pub type Values = Result<Vec<Value>, String>;

pub fn is_name(token: &str) -> bool {
    token.starts_with(|sign: char| sign.is_ascii_alphabetic() || sign == '_')
}

impl Value {
    pub fn number(&self) -> Result<f64, String> {
        match *self {
            Self::Integer(value) => Ok(value.into()),
            Self::Real(value) if value.is_finite() => Ok(value),
            _ => Err("a finite number is needed".to_owned()),
        }
    }

    pub fn flag(&self) -> Result<bool, String> {
        match *self {
            Self::Flag(flag) => Ok(flag),
            Self::Integer(value) => Ok(value != 0),
            _ => Err("TRUE or FALSE is needed".to_owned()),
        }
    }

    pub fn text(&self) -> Result<String, String> {
        if let Self::Text(text) = self { Ok(text.clone()) } else { Err("a name in quotes is needed".to_owned()) }
    }

    /// The whole part of `value`.
    fn whole(value: f64) -> Result<Self, String> {
        if value.abs() <= i32::MAX.into() { Ok(Self::Integer(value as i32)) } else { Err("it overflows".to_owned()) }
    }
}

/// The values that `tokens` list. `variable` gives those of an earlier key.
pub fn evaluate(tokens: &[&str], variable: &dyn Fn(&str) -> Values) -> Values {
    let mut parser = Parser { rest: tokens, variable, depth: 0 };
    let mut values = vec![parser.chain(0)?];
    while parser.eat(",") {
        values.push(parser.chain(0)?);
    }
    parser.rest.first().map_or(Ok(values), |token| Err(format!("`{token:.40}` is out of place")))
}

struct Parser<'a> {
    rest: &'a [&'a str],
    variable: &'a dyn Fn(&str) -> Values,
    depth: usize,
}

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.first() == Some(&token) && self.rest.split_off_first().is_some()
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) { Ok(()) } else { Err(format!("a `{token}` is missing")) }
    }

    /// Operands, joined by the operators of `level` or higher.
    fn chain(&mut self, level: usize) -> Result<Value, String> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err("it nests too deeply".to_owned());
        }
        let mut value = self.operand()?;
        while let Some(&operator) = self.rest.first()
            && let Some(own) = (level..LEVELS.len()).find(|&own| LEVELS[own].contains(&operator))
        {
            self.expect(operator)?;
            // Only powers group from the right.
            let right = self.chain(if operator == "^" { own } else { own + 1 })?;
            value = combine(&value, operator, &right)?;
        }
        self.depth -= 1;
        Ok(value)
    }

    fn operand(&mut self) -> Result<Value, String> {
        let token = *self.rest.split_off_first().ok_or("a value is missing")?;
        match token {
            "-" => combine(&Value::Integer(0), "-", &self.chain(LEVELS.len())?),
            "+" => self.chain(LEVELS.len()),
            "!" => Ok(Value::Flag(!self.chain(COMPARISONS)?.flag()?)),
            "(" => {
                let mut value = self.chain(0)?;
                if self.eat("?") {
                    let if_true = self.chain(0)?;
                    self.expect(":")?;
                    let if_false = self.chain(0)?;
                    value = if value.flag()? { if_true } else { if_false };
                }
                self.expect(")").map(|()| value)
            }
            _ if token.eq_ignore_ascii_case("true") => Ok(Value::Flag(true)),
            _ if token.eq_ignore_ascii_case("false") => Ok(Value::Flag(false)),
            _ if token.starts_with('"') => Ok(Value::Text(token.trim_matches('"').to_owned())),
            _ if is_name(token) => self.named(token),
            _ => (token.parse().map(Value::Integer).or_else(|_| token.parse().map(Value::Real)))
                .map_err(|_| format!("`{token:.40}` is not a number")),
        }
    }

    /// A call, an entry of a list, or a variable.
    fn named(&mut self, name: &str) -> Result<Value, String> {
        if self.eat("(") {
            let argument = self.chain(0)?.number()?;
            self.expect(")")?;
            return call(name, argument);
        }
        let values = (self.variable)(name)?;
        let mut index = 0.0;
        if self.eat("[") {
            index = self.chain(0)?.number()?;
            self.expect("]")?;
        }
        match values.get(index as usize) {
            Some(value) if index >= 0.0 => Ok(value.clone()),
            _ => Err(format!("`{name:.40}` has no entry {index}")),
        }
    }
}

fn combine(left: &Value, operator: &str, right: &Value) -> Result<Value, String> {
    match (left, operator, right) {
        (_, "||", _) => return Ok(Value::Flag(left.flag()? || right.flag()?)),
        (_, "&&", _) => return Ok(Value::Flag(left.flag()? && right.flag()?)),
        (Value::Text(start), "+", Value::Text(end)) if start.len() + end.len() <= 4096 => {
            return Ok(Value::Text(format!("{start}{end}")));
        }
        (Value::Text(_) | Value::Flag(_), "==" | "!=", _) => {
            return Ok(Value::Flag((left == right) == (operator == "==")));
        }
        _ => {}
    }
    let a = left.number()?;
    let b = right.number()?;
    let value = match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "^" => a.powf(b),
        "==" => return Ok(Value::Flag(a == b)),
        "!=" => return Ok(Value::Flag(a != b)),
        "<" => return Ok(Value::Flag(a < b)),
        "<=" => return Ok(Value::Flag(a <= b)),
        ">" => return Ok(Value::Flag(a > b)),
        _ => return Ok(Value::Flag(a >= b)),
    };
    if let (Value::Integer(_), Value::Integer(_)) = (left, right) {
        Value::whole(value)
    } else {
        Ok(Value::Real(value))
    }
}

fn call(name: &str, argument: f64) -> Result<Value, String> {
    let function = match name {
        "int" => return Value::whole(argument),
        "abs" | "fabs" => f64::abs,
        "ceil" => f64::ceil,
        "floor" => f64::floor,
        "sqrt" => f64::sqrt,
        "exp" => f64::exp,
        "log" => f64::ln,
        "log10" => f64::log10,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        _ => return Err(format!("there is no function `{name:.40}`")),
    };
    Ok(Value::Real(function(argument)))
}

#[cfg(test)]
mod tests {
    use super::Value::{Flag, Integer, Real, Text};
    use super::*;

    fn value(text: &str) -> Values {
        evaluate(&text.split(' ').collect::<Vec<_>>(), &|_| Ok(vec![Integer(3), Integer(8)]))
    }

    #[test]
    fn formulas_follow_the_rules_of_ibamr() {
        for (text, expected) in [
            ("7 / 2", Integer(3)),
            ("7 / 2.", Real(3.5)),
            ("- 2 ^ 2", Integer(4)),
            ("2 ^ 3 ^ 2", Integer(512)),
            ("9 - 2 - 2 * N [ 1 ]", Integer(-9)),
            ("ceil ( 2.5 ) / 2", Real(1.5)),
            ("( 1 < 2 && ! FALSE ? 5 : 6 )", Integer(5)),
            ("\"a\" != \"a\"", Flag(false)),
            ("\"a\" + \"b\"", Text("ab".to_owned())),
        ] {
            assert_eq!(value(text), Ok(vec![expected]), "{text}");
        }
        for (text, words) in [("1 / 0", "overflows"), ("N [ 2 ]", "no entry"), (&"( ".repeat(9999), "too deeply")] {
            assert!(value(text).unwrap_err().contains(words), "{text}");
        }
    }
}
