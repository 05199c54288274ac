//! Walks a generated SELECT window by window and page by page, and requires the rows of `load`.

use jpql::{Cursor, DynamicQuery};

use super::random::Random;
use super::statement::generate_list;
use super::{Comparison, Finding, Generated, difference, generate, lines};
use crate::session::Link;
use crate::{Result, argument};

/// Larger results take larger windows, so that no walk has more steps than about this.
const MOST_STEPS: usize = 8;

impl Comparison {
    pub fn walk(&mut self, seed: u64) -> Option<Finding> {
        [generate(seed), generate_list(seed)].into_iter().find_map(|statement| {
            let reason = self.compare_walks(&statement, 1 + Random::new(seed).below(3)).err()?.to_string();
            Some(Finding { seed, statement, reason })
        })
    }

    fn compare_walks(&mut self, statement: &Generated, size: usize) -> Result<()> {
        let text = &statement.query;
        // The query's own page counts an owner once for each element, and a walk does not.
        if statement.then.is_some() || (text.contains("FETCH") && (text.contains(" LIMIT") || text.contains(" OFFSET")))
        {
            return Ok(());
        }
        let query = statement.parameters.iter().try_fold(self.unit.query(text)?, argument::bind)?;
        let mut has_steps = false;
        for (backend, session) in &mut self.sessions {
            let steps = session.reading(|link| compare(link, &query, statement, size));
            has_steps |= steps.map_err(|error| format!("{}: {error}", backend.name()))? > 1;
        }
        self.with_rows += usize::from(has_steps);
        Ok(())
    }
}

/// Gives the number of windows.
fn compare(link: &mut dyn Link, query: &DynamicQuery, statement: &Generated, size: usize) -> Result<usize> {
    let whole = link.load_values(query.clone())?;
    let size = size.max(whole.len() / MOST_STEPS);
    let (mut walked, mut after, mut steps) = (Vec::new(), None::<Cursor>, 0);
    loop {
        let window = match link.load_window(query.clone(), after.as_ref(), size) {
            Err(error) if steps == 0 && error.to_string().contains("needs a unique order") => return Ok(0),
            window => window?,
        };
        steps += 1;
        if window.next.is_some() && (window.items.len() != size || walked.len() > whole.len()) {
            return Err(format!("window {steps} has {} rows of {size}, and is not the last", window.items.len()).into());
        }
        walked.extend(window.items);
        let Some(next) = window.next else { break };
        after = Some(next.to_string().parse()?);
    }
    let mut results = vec![("load", whole), ("windows", walked)];
    if statement.ordered {
        let (mut paged, total) = (Vec::new(), results[1].1.len());
        for index in 0..=total / size {
            let page = link.load_numbered(query.clone(), index, size)?;
            if page.total != total as i64 {
                return Err(format!("page {index} has the total {}, not {total}", page.total).into());
            }
            paged.extend(page.items);
        }
        results.push(("pages", paged));
    }
    let repeats_owners = statement.query.contains("FETCH");
    let spelled = |(name, rows): &(&'static str, Vec<_>)| {
        let mut lines = lines(rows, statement.ordered);
        if repeats_owners {
            lines.dedup();
        }
        (*name, lines)
    };
    difference(&results.iter().map(spelled).collect::<Vec<_>>()).map_or(Ok(steps), |difference| Err(difference.into()))
}
