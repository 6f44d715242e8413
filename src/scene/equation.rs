//! The equations of a lesson: a small part of TeX, read into a tree. `docs/lessons.md` lists it.

use std::iter::Peekable;
use std::str::Chars;

use crate::text::suggest;

/// How deep groups may lie within each other.
const MOST_DEPTH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Face {
    Upright,
    Italic,
    Bold,
}

/// What a sign does, which decides the space around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Ordinary,
    /// Such as `+`.
    Binary,
    /// Such as `=`.
    Relation,
    Opening,
    Comma,
    /// Such as `\sin`.
    Function,
    /// A large sign with its limits above and below.
    Sum,
    /// A large sign with its limits beside it.
    Integral,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Sign(String, Face, Class),
    Row(Vec<Term>),
    /// A gap, with its width in ems.
    Space(f32),
    /// The numerator and the denominator.
    Fraction(Box<[Term; 2]>),
    Root(Box<Term>),
    Scripts {
        base: Box<Term>,
        below: Option<Box<Term>>,
        above: Option<Box<Term>>,
    },
    /// A term between brackets that grow to fit it.
    Fenced([char; 2], Box<Term>),
}

use Class::{Binary, Integral, Ordinary, Relation, Sum};

#[rustfmt::skip]
const SIGNS: &[(&str, char, Class)] = &[
    ("nabla", '∇', Ordinary), ("partial", '∂', Ordinary), ("infty", '∞', Ordinary), ("ldots", '…', Ordinary),
    ("perp", '⊥', Ordinary), ("prime", '′', Ordinary), ("cdot", '·', Binary), ("times", '×', Binary),
    ("pm", '±', Binary), ("le", '≤', Relation), ("leq", '≤', Relation), ("ge", '≥', Relation), ("geq", '≥', Relation),
    ("ne", '≠', Relation), ("neq", '≠', Relation), ("approx", '≈', Relation), ("sim", '∼', Relation),
    ("equiv", '≡', Relation), ("propto", '∝', Relation), ("to", '→', Relation), ("in", '∈', Relation),
    ("sum", '∑', Sum), ("prod", '∏', Sum), ("int", '∫', Integral), ("oint", '∮', Integral),
];
#[rustfmt::skip]
const GREEK: &[(&str, char)] = &[
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ϵ'), ("varepsilon", 'ε'), ("zeta", 'ζ'),
    ("eta", 'η'), ("theta", 'θ'), ("kappa", 'κ'), ("lambda", 'λ'), ("mu", 'μ'), ("nu", 'ν'), ("xi", 'ξ'), ("pi", 'π'),
    ("rho", 'ρ'), ("sigma", 'σ'), ("tau", 'τ'), ("phi", 'ϕ'), ("varphi", 'φ'), ("chi", 'χ'), ("psi", 'ψ'), ("omega", 'ω'),
    ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'), ("Lambda", 'Λ'), ("Pi", 'Π'), ("Sigma", 'Σ'), ("Phi", 'Φ'),
    ("Psi", 'Ψ'), ("Omega", 'Ω'),
];
const FUNCTIONS: &[&str] = &["sin", "cos", "tan", "tanh", "exp", "log", "ln", "max", "min"];
const SPACES: &[(&str, f32)] = &[(",", 0.17), (";", 0.28), (" ", 0.33), ("!", -0.17), ("quad", 1.0), ("qquad", 2.0)];
const STRUCTURES: &[&str] = &["frac", "sqrt", "mathbf", "mathrm", "text", "left", "right"];

/// What ends a row.
#[derive(Clone, Copy, PartialEq)]
enum End {
    Text,
    Brace,
    Right,
}

type Parsed<T = Term> = Result<T, String>;

struct Reader<'a> {
    rest: Peekable<Chars<'a>>,
    depth: usize,
}

impl Term {
    /// Parses an equation. An error says what is wrong, and gives the remedy.
    pub fn parse(text: &str) -> Parsed {
        Reader { rest: text.chars().peekable(), depth: 0 }.row(End::Text, None)
    }
}

/// A letter, a digit or another sign that stands for itself.
/// Without a `face`, letters are italic, except Greek capitals.
fn plain(sign: char, face: Option<Face>) -> Term {
    let (sign, class) = match sign {
        '-' => ('−', Binary),
        '*' => ('∗', Binary),
        '\'' => ('′', Ordinary),
        '+' => (sign, Binary),
        '=' | '<' | '>' => (sign, Relation),
        '(' | '[' | '{' => (sign, Class::Opening),
        ',' | ';' => (sign, Class::Comma),
        _ => (sign, SIGNS.iter().find(|entry| entry.1 == sign).map_or(Ordinary, |entry| entry.2)),
    };
    let usual = if sign.is_ascii_alphabetic() || sign.is_lowercase() { Face::Italic } else { Face::Upright };
    let face = if sign.is_alphanumeric() { face.unwrap_or(usual) } else { usual };
    Term::Sign(sign.to_string(), face, class)
}

impl Reader<'_> {
    fn next_sign(&mut self) -> Option<char> {
        self.rest.find(|sign| !sign.is_whitespace())
    }

    /// The name after a backslash: a word, or one other sign.
    fn name(&mut self) -> String {
        let word: String = std::iter::from_fn(|| self.rest.next_if(char::is_ascii_alphabetic)).collect();
        if word.is_empty() { self.rest.next().into_iter().collect() } else { word }
    }

    fn row(&mut self, end: End, face: Option<Face>) -> Parsed {
        let mut terms = Vec::new();
        let found = loop {
            let term = match self.next_sign() {
                None => break End::Text,
                Some('}') => break End::Brace,
                Some(mark @ ('^' | '_')) => self.script(terms.pop(), mark, face)?,
                Some(sign) => match self.term(sign, face)? {
                    Some(term) => term,
                    None => break End::Right,
                },
            };
            terms.push(term);
        };
        match (end, found) {
            _ if end == found => Ok(Term::Row(terms)),
            (End::Brace, _) => Err("a { is not closed. Add its }".to_owned()),
            (End::Right, _) => Err("a \\left is not closed. Add its \\right".to_owned()),
            (_, End::Right) => Err("a \\right has no \\left. Add one".to_owned()),
            _ => Err("a } has no {. Remove it".to_owned()),
        }
    }

    fn script(&mut self, base: Option<Term>, mark: char, face: Option<Face>) -> Parsed {
        let (base, mut below, mut above) = match base {
            Some(Term::Scripts { base, below, above }) => (base, below, above),
            other => (Box::new(other.unwrap_or(Term::Row(Vec::new()))), None, None),
        };
        let script = Box::new(self.argument(&mark.to_string(), face)?);
        if (if mark == '^' { &mut above } else { &mut below }).replace(script).is_some() {
            return Err(format!("one sign has {mark} twice. Group them, as in x{mark}{{ab}}"));
        }
        Ok(Term::Scripts { base, below, above })
    }

    fn argument(&mut self, of: &str, face: Option<Face>) -> Parsed {
        let sign = self.next_sign().filter(|sign| !"}^_".contains(*sign));
        let term = sign.map(|sign| self.term(sign, face)).transpose()?.flatten();
        term.ok_or_else(|| format!("{of} lacks what it acts on. Follow it with a group in braces"))
    }

    /// The term that starts with `sign`, or nothing for `\right`.
    fn term(&mut self, sign: char, face: Option<Face>) -> Parsed<Option<Term>> {
        if self.depth == MOST_DEPTH {
            return Err(format!("groups lie more than {MOST_DEPTH} deep. Split the equation"));
        }
        self.depth += 1;
        let term = match sign {
            '{' => self.row(End::Brace, face).map(Some),
            '\\' => match &self.name()[..] {
                "right" => Ok(None),
                name => self.command(name, face).map(Some),
            },
            '$' | '&' => Err(format!("{sign} is not needed. Write each line as an equation of its own, without it")),
            _ => Ok(Some(plain(sign, face))),
        };
        self.depth -= 1;
        term
    }

    fn command(&mut self, name: &str, face: Option<Face>) -> Parsed {
        let written = format!("\\{name}");
        Ok(match name {
            "frac" => Term::Fraction(Box::new([self.argument(&written, face)?, self.argument(&written, face)?])),
            "sqrt" if self.rest.peek() == Some(&'[') => return Err("\\sqrt takes no index. Write a power".to_owned()),
            "sqrt" => Term::Root(Box::new(self.argument(&written, face)?)),
            "mathbf" => self.argument(&written, Some(Face::Bold))?,
            "mathrm" => self.argument(&written, Some(Face::Upright))?,
            "text" => {
                let is_opened = self.next_sign() == Some('{');
                let words = std::iter::from_fn(|| self.rest.next_if(|&sign| sign != '}')).collect();
                if !is_opened || self.rest.next().is_none() {
                    return Err("\\text lacks its braces. Write \\text{some words}".to_owned());
                }
                Term::Sign(words, Face::Upright, Ordinary)
            }
            "left" => {
                let opening = self.bracket()?;
                let inside = self.row(End::Right, face)?;
                Term::Fenced([opening, self.bracket()?], Box::new(inside))
            }
            "{" | "}" | "%" => plain(name.chars().next().unwrap_or_default(), face),
            _ if FUNCTIONS.contains(&name) => Term::Sign(name.to_owned(), Face::Upright, Class::Function),
            _ => {
                let signs = || GREEK.iter().copied().chain(SIGNS.iter().map(|&(name, sign, _)| (name, sign)));
                let sign = signs().find(|entry| entry.0 == name).map(|(_, sign)| plain(sign, face));
                let space = SPACES.iter().find(|entry| entry.0 == name).map(|&(_, width)| Term::Space(width));
                sign.or(space).ok_or_else(|| {
                    let names: Vec<_> = signs().map(|entry| entry.0).chain([FUNCTIONS, STRUCTURES].concat()).collect();
                    format!("{written} is not known. {}", suggest(name, &names))
                })?
            }
        })
    }

    fn bracket(&mut self) -> Parsed<char> {
        self.next_sign().filter(|sign| "()[]|.".contains(*sign)).ok_or_else(|| {
            "\\left and \\right each need a bracket. Use one of ( ) [ ] | or a full stop for none".to_owned()
        })
    }
}
