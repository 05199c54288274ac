//! The workers share a collection, or a queue.

use super::strategies::{Addition, Edit, Strategy, Tool};
use super::team::{Fate, Team, WORKERS, turns};
use super::{assert_some_stored, bounds, stock, stored};
use crate::Outcome;

/// After so many turns they move on to the next tool, whose notes would otherwise grow without end.
const TURNS_PER_TOOL: usize = 10;

/// Each adds a note of its own, and may take it away again. No other note comes or goes by that.
pub fn links(team: &Team, strategy: &dyn Strategy) -> Outcome {
    let keys = stock(team, strategy, turns().div_ceil(TURNS_PER_TOOL), 0)?;
    let notes = team.work(|worker| {
        let (place, mark, by_link) = (worker.turn / TURNS_PER_TOOL, worker.mark(), worker.random.percent(70));
        let tool = Tool { id: keys[place], ..Tool::of_class(place) };
        let added = worker.somehow(|conn| match by_link {
            true => strategy.link(conn, &tool, &mark, true),
            false => {
                strategy.edit(conn, tool.id, Edit::UpdateChanged, &|tool| tool.notes.push(mark.clone())).map(|()| 1)
            }
        })?;
        let removed = match added == Fate::Stored(1) && worker.random.percent(30) {
            true => worker.somehow(|conn| strategy.link(conn, &tool, &mark, false))?,
            false => Fate::NotStored,
        };
        Ok((tool.id, mark, added, removed))
    })?;
    let tools = stored(team, strategy)?;
    assert_some_stored(notes.iter().map(|it| &it.2));
    for (key, mark, added, removed) in &notes {
        assert!(![added, removed].iter().any(|fate| matches!(fate, Fate::Stored(count) if *count != 1)), "{mark}");
        let times = tools[key].notes.iter().filter(|note| *note == mark).count() as i32;
        let expected = bounds([(1, added), (-1, removed)].into_iter());
        assert!(expected.contains(&times), "{mark} is {added:?}, then {removed:?}, and in {:?}", tools[key]);
    }
    assert!(tools.values().all(|tool| tool.notes[0] == "new"), "{tools:?}");
    Ok(())
}

/// Each takes the first saw that is neither done nor locked. None is done twice.
pub fn queue(team: &Team, strategy: &dyn Strategy) -> Outcome {
    let saws: Vec<Tool> = (0..WORKERS * turns()).map(|n| Tool { id: n as i64, ..Tool::default() }).collect();
    strategy.insert_all(&mut team.connect(0)?, &saws)?;
    let jobs = team.work(|worker| {
        let mut taken = None;
        let fate = worker.transaction(worker.random.percent(80), |conn| {
            taken = strategy.lock_next_free(conn)?;
            strategy.add(conn, taken.as_slice(), 1, Addition::Plain)
        })?;
        Ok((taken, fate))
    })?;
    assert_some_stored(jobs.iter().filter(|it| it.0.is_some()).map(|it| &it.1));
    for saw in stored(team, strategy)?.values() {
        let done = bounds(jobs.iter().filter(|it| it.0 == Some(saw.id)).map(|it| (1, &it.1)));
        assert!(saw.amount <= 1 && done.contains(&saw.amount), "{saw:?} should have {done:?}");
    }
    Ok(())
}
