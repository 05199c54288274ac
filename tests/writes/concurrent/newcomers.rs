//! All workers insert the same key, or else change the row that one of them has inserted.

use super::strategies::{Strategy, Tool};
use super::team::{Fate, Team, WORKERS, turns};
use super::{assert_some_stored, bounds, stored};
use crate::Outcome;

/// The turns go round ON CONFLICT, `upsert` and `upsert_all`, which also has the next key. No call meets a taken key.
pub fn one_key_for_all(team: &Team, strategy: &dyn Strategy) -> Outcome {
    let key_of = |turn: usize| 1 + 2 * turn as i64;
    let attempts = team.work(|worker| {
        let (key, mark, turn) = (key_of(worker.turn), worker.mark(), worker.turn);
        let tool = |id: i64| Tool { id, name: mark.clone(), notes: vec![mark.clone()], ..Tool::of_class(turn / 3) };
        let fate = worker.somehow(|conn| match turn % 3 {
            0 => strategy.count_saw(conn, key).map(|count| assert_eq!(count, 1)),
            1 => strategy.upsert(conn, &[tool(key)]),
            _ => strategy.upsert(conn, &[tool(key), tool(key + 1)]),
        })?;
        Ok((mark, fate))
    })?;
    let tools = stored(team, strategy)?;
    assert_some_stored(attempts.iter().map(|it| &it.1));
    for turn in 0..turns() {
        let own: Vec<_> = (0..WORKERS).map(|worker| &attempts[worker * turns() + turn]).collect();
        let [tool, next] = [0, 1].map(|step| tools.get(&(key_of(turn) + step)));
        let writes = tool.map_or(0, |tool| if turn % 3 == 0 { tool.amount } else { tool.version + 1 });
        assert!(bounds(own.iter().map(|it| (1, &it.1))).contains(&writes), "{tool:?} after {own:?}");
        let is_whole = |tool: &Tool| {
            own.iter()
                .any(|(mark, fate)| *fate != Fate::NotStored && tool.name == *mark && tool.notes == [mark.clone()])
        };
        assert!(turn % 3 == 0 || tool.is_none_or(is_whole), "{tool:?} after {own:?}");
        let expected = tool.filter(|_| turn % 3 == 2).map(|tool| Tool { id: tool.id + 1, ..tool.clone() });
        assert_eq!(next, expected.as_ref(), "after {own:?}");
    }
    Ok(())
}
