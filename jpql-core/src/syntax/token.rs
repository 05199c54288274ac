//! Tokens, and the table of keywords.

use super::ast::{Comparison, Name};
use crate::diagnostic::Span;

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    /// Without the quotes of a string or the `:` or `?` of a parameter.
    pub text: &'a str,
    pub span: Span,
}

impl Token<'_> {
    pub fn name(&self) -> Name {
        Name { text: self.text.to_owned(), span: self.span }
    }

    /// The value of a string literal.
    pub fn string(&self) -> String {
        self.text.replace("''", "'")
    }
}

macro_rules! kinds {
    (structural: $($structural:ident)*; reserved: $($reserved:ident)*; contextual: $($contextual:ident)*;) => {
        /// Keywords are in capitals, so that the grammar reads like the language.
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Kind {
            /// A word that is no keyword, or any word that touches a dot.
            Word,
            /// Text in double quotes, already reported. It may be meant as a name or as a string.
            Quoted,
            /// A malformed parameter, already reported.
            Invalid,
            Text,
            Number,
            Named,
            Positional(usize),
            Compare(Comparison),
            Open,
            Close,
            OpenBrace,
            CloseBrace,
            Comma,
            Dot,
            Colons,
            Semicolon,
            Plus,
            Minus,
            Star,
            Slash,
            Percent,
            Bars,
            EndOfText,
            $($structural,)*
            $($reserved,)*
            $($contextual,)*
        }

        /// Each group is in alphabetical order.
        const KEYWORDS: [&[(&str, Kind)]; 3] = [
            &[$((stringify!($structural), Kind::$structural)),*],
            &[$((stringify!($reserved), Kind::$reserved)),*],
            &[$((stringify!($contextual), Kind::$contextual)),*],
        ];

        impl Kind {
            /// A reserved word that stands between expressions and never starts one.
            pub fn is_structural(self) -> bool {
                matches!(self, $(Self::$structural)|*)
            }

            pub fn is_reserved(self) -> bool {
                matches!(self, $(Self::$structural)|* | $(Self::$reserved)|*)
            }

            /// A word that may name a variable, though it may be a keyword elsewhere.
            pub fn is_identifier(self) -> bool {
                matches!(self, Self::Word | Self::Quoted | $(Self::$contextual)|*)
            }
        }
    };
}

kinds! {
    structural:
        ALL AND ANY AS ASC BETWEEN BOTH BY DESC DISTINCT ELSE EMPTY END ESCAPE FETCH FROM HAVING IN INNER IS JOIN
        LEADING LIKE OF OR OUTER SELECT SET SOME THEN TRAILING WHEN WHERE;
    reserved:
        ABS AVG BIT_LENGTH CASE CHARACTER_LENGTH CHAR_LENGTH CLASS COALESCE CONCAT COUNT CURRENT_DATE CURRENT_TIME
        CURRENT_TIMESTAMP DELETE ENTRY EXISTS FALSE GROUP INDEX KEY LEFT LENGTH LOCATE LOWER MAX MEMBER MIN MOD NEW NOT
        NULL NULLIF OBJECT ORDER POSITION SIZE SQRT SUBSTRING SUM TRIM TRUE TYPE UNKNOWN UPDATE UPPER VALUE;
    contextual:
        CAST CROSS CURRENT CYCLE DATE DATETIME EXCEPT EXCLUDE EXTRACT FILTER FIRST FOLLOWING FULL GROUPS ILIKE INSERT
        INTERSECT LAST LATERAL LIMIT LOCAL MATERIALIZED NATURAL NEXT NO NULLS OFFSET ON ONLY OTHERS OVER PARTITION
        PRECEDING RANGE RECURSIVE RIGHT ROW ROWS SEARCH TIES TIME TIMESTAMP TREAT UNBOUNDED UNION USING WITH;
}

impl Kind {
    pub fn of_word(word: &str) -> Self {
        if word.len() < 2 || word.len() > "CURRENT_TIMESTAMP".len() {
            return Self::Word;
        }
        let capitals = word.to_ascii_uppercase();
        for group in KEYWORDS {
            if let Ok(index) = group.binary_search_by(|(keyword, _)| (*keyword).cmp(&capitals)) {
                return group[index].1;
            }
        }
        Self::Word
    }

    pub fn is_word(self) -> bool {
        self.is_identifier() || self.is_reserved()
    }

    pub fn is_parameter(self) -> bool {
        matches!(self, Self::Named | Self::Positional(_) | Self::Invalid)
    }
}
