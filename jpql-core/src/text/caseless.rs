//! What a column can hold whose LOWER or UPPER is a given string, as seen by a function that maps only ASCII letters.
//!
//! SQLite's `lower` is such a function, and so is PostgreSQL's on a column with the collation "C". An index on it
//! finds a few rows too many, but misses none.

use super::{lower_letter, upper_letter};
use crate::wire::wire_enum;

/// The most spellings that are looked up one by one.
pub const MOST_SPELLINGS: usize = 1024;
/// How many ranges of an index a pattern's start is looked for in.
pub const RANGES: u8 = 4;
/// Each loose pattern is a search of its own in an index of trigrams.
const MOST_PATTERNS: usize = 8;

/// The letters that change into one which does not change back into them.
const ONE_WAY: &str = "\
    \u{b5}\u{130}\u{131}\u{17f}\u{1c5}\u{1c8}\u{1cb}\u{1f2}\u{345}\u{3c2}\u{3d0}\u{3d1}\
    \u{3d5}\u{3d6}\u{3f0}\u{3f1}\u{3f4}\u{3f5}\u{1c80}\u{1c81}\u{1c82}\u{1c83}\u{1c84}\u{1c85}\
    \u{1c86}\u{1c87}\u{1c88}\u{1e9b}\u{1e9e}\u{1f88}\u{1f89}\u{1f8a}\u{1f8b}\u{1f8c}\u{1f8d}\u{1f8e}\
    \u{1f8f}\u{1f98}\u{1f99}\u{1f9a}\u{1f9b}\u{1f9c}\u{1f9d}\u{1f9e}\u{1f9f}\u{1fa8}\u{1fa9}\u{1faa}\
    \u{1fab}\u{1fac}\u{1fad}\u{1fae}\u{1faf}\u{1fbc}\u{1fbe}\u{1fcc}\u{1ffc}\u{2126}\u{212a}\u{212b}";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Case {
    Lower,
    Upper,
}

wire_enum!(Case { 'l' Lower, 'u' Upper });

/// A piece of a pattern in the syntax of `LIKE … ESCAPE '!'`.
#[derive(Clone, Copy)]
enum Piece {
    Wildcard(char),
    Letter(char),
}

fn pieces(pattern: &str) -> impl Iterator<Item = Piece> {
    let mut letters = pattern.chars();
    std::iter::from_fn(move || match letters.next()? {
        '!' => letters.next().map(Piece::Letter),
        wildcard @ ('%' | '_') => Some(Piece::Wildcard(wildcard)),
        letter => Some(Piece::Letter(letter)),
    })
}

fn each_followed_by(starts: &[String], letters: &[char]) -> Vec<String> {
    starts.iter().flat_map(|start| letters.iter().map(move |letter| format!("{start}{letter}"))).collect()
}

impl Case {
    fn of(self, letter: char) -> char {
        match self {
            Self::Lower => lower_letter(letter),
            Self::Upper => upper_letter(letter),
        }
    }

    /// The letter in this case, and then the others that become it and are not ASCII.
    fn letters(self, letter: char) -> Vec<char> {
        let own = self.of(letter);
        let opposite = if self == Self::Lower { Self::Upper } else { Self::Lower }.of(own);
        let could_be_odd = !own.is_ascii() || "iIkS".contains(own);
        let candidates = [opposite].into_iter().chain(ONE_WAY.chars().take_while(|_| could_be_odd));
        [own]
            .into_iter()
            .chain(candidates.filter(|other| *other != own && !other.is_ascii() && self.of(*other) == own))
            .collect()
    }

    pub fn spelling_count(self, text: &str) -> usize {
        text.chars().fold(1, |count: usize, letter| count.saturating_mul(self.letters(letter).len()))
    }

    /// Their number doubles with most letters that are not ASCII, so ask for [`Self::spelling_count`] first.
    pub fn spellings(self, text: &str) -> Vec<String> {
        let mut spellings = vec![String::new()];
        for letter in text.chars() {
            match *self.letters(letter) {
                [only] => spellings.iter_mut().for_each(|spelling| spelling.push(only)),
                ref letters => spellings = each_followed_by(&spellings, letters),
            }
        }
        spellings
    }

    /// A pattern for LIKE without an escape, with a wildcard for each letter that has several spellings.
    pub fn loose_like(self, pattern: &str) -> String {
        let piece = |piece| match piece {
            Piece::Wildcard(wildcard) => wildcard,
            Piece::Letter(letter) if let [only] = *self.letters(letter) => only,
            Piece::Letter(_) => '_',
        };
        pieces(pattern).map(piece).collect()
    }

    /// Patterns for LIKE with a backslash as its escape. Where they would be too many, a letter becomes a wildcard.
    pub fn loose_patterns(self, pattern: &str) -> Vec<String> {
        let mut patterns = vec![String::new()];
        for piece in pieces(pattern) {
            let letters = match piece {
                Piece::Wildcard(wildcard) => vec![wildcard],
                Piece::Letter('\\') => vec!['_'],
                Piece::Letter(mark @ ('%' | '_')) => {
                    patterns.iter_mut().for_each(|pattern| pattern.push('\\'));
                    vec![mark]
                }
                Piece::Letter(letter) => self.letters(letter),
            };
            match *letters {
                [only] => patterns.iter_mut().for_each(|pattern| pattern.push(only)),
                _ if patterns.len() * letters.len() > MOST_PATTERNS => {
                    patterns.iter_mut().for_each(|pattern| pattern.push('_'))
                }
                _ => patterns = each_followed_by(&patterns, &letters),
            }
        }
        patterns
    }

    /// At most [`RANGES`] strings, with one of which every match starts.
    pub fn starts(self, pattern: &str) -> Vec<String> {
        let (mut usual, mut others) = (String::new(), Vec::new());
        for piece in pieces(pattern) {
            let Piece::Letter(letter) = piece else { break };
            let letters = self.letters(letter);
            if others.len() + letters.len() > RANGES.into() {
                break;
            }
            others.extend(letters[1..].iter().map(|other| format!("{usual}{other}")));
            usual.push(letters[0]);
        }
        others.push(usual);
        others
    }
}

/// A string that is greater than all which have this start.
pub fn after_all_with(start: &str) -> String {
    let mut end = start.trim_end_matches(char::MAX).to_owned();
    let next = end.pop().and_then(|last| (last..=char::MAX).nth(1));
    end + &next.map_or(char::MAX.to_string().repeat(2), String::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_letter_is_among_the_spellings_of_what_it_becomes() {
        for case in [Case::Lower, Case::Upper] {
            let is_missed =
                |letter: &char| case.of(*letter) != *letter && !case.letters(case.of(*letter)).contains(letter);
            assert_eq!(('\u{80}'..=char::MAX).filter(is_missed).collect::<String>(), "");
        }
    }

    #[test]
    fn only_letters_beyond_ascii_multiply() {
        assert_eq!(Case::Lower.spellings("Éva@x"), ["éva@x", "Éva@x"]);
        assert_eq!(Case::Lower.starts("mia!%_b"), ["mİ", "mia%"]);
        assert_eq!(Case::Lower.loose_like("%Mi[a_"), "%m_[a_");
        assert_eq!(Case::Upper.loose_patterns("s!_%"), ["S\\_%", "ſ\\_%"]);
    }
}
