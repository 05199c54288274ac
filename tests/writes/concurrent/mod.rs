//! Random writes from several connections at once, under each inheritance strategy. The order of the calls is open, so
//! each scenario holds the end state against what the callers were told.

mod newcomers;
mod shares;
mod strategies;
mod team;

use std::collections::BTreeMap;

use self::strategies::{ADDITIONS, EDITS, STRATEGIES, Strategy, Tool};
use self::team::{Fate, Team, WORKERS, turns};
use crate::Outcome;
use crate::connection::Target;

type Scenario = fn(&Team, &dyn Strategy) -> Outcome;

const EACH_STRATEGY: [(&str, Scenario); 7] = [
    ("transfers", transfers),
    ("increments", increments),
    ("races", races),
    ("own rows", own_rows),
    ("newcomers", newcomers::one_key_for_all),
    ("links", shares::links),
    ("queue", shares::queue),
];

/// `JPQL_OPERATIONS` is shared out among these.
const SCENARIOS: usize = STRATEGIES.len() * EACH_STRATEGY.len();

on_every_connection!(invariants_hold);

fn invariants_hold(target: Target) -> Outcome {
    let team = Team::new(target)?;
    for strategy in STRATEGIES {
        team.connect(0)?.create_tables(&strategy.unit())?;
        for (name, scenario) in EACH_STRATEGY {
            println!("{}, {name}", strategy.name());
            strategy.clear(&mut team.connect(0)?)?;
            scenario(&team, strategy).map_err(|error| format!("{}, {name}: {error}", strategy.name()))?;
        }
    }
    Ok(())
}

/// Inserts tools of all classes in turn, and gives their keys.
fn stock(team: &Team, strategy: &dyn Strategy, count: usize, amount: i32) -> Outcome<Vec<i64>> {
    let tools: Vec<Tool> = (0..count).map(|n| Tool { id: n as i64, amount, ..Tool::of_class(n) }).collect();
    Ok(strategy.insert_all(&mut team.connect(0)?, &tools)?)
}

fn stored(team: &Team, strategy: &dyn Strategy) -> Outcome<BTreeMap<i64, Tool>> {
    Ok(strategy.load(&mut team.connect(0)?)?.into_iter().map(|tool| (tool.id, tool)).collect())
}

/// The least and the most that the amounts of these writes can have added up to.
fn bounds<'a, T: 'a>(writes: impl Iterator<Item = (i32, &'a Fate<T>)>) -> std::ops::RangeInclusive<i32> {
    writes.fold(0..=0, |range, (amount, fate)| match fate {
        Fate::Stored(_) => range.start() + amount..=range.end() + amount,
        Fate::NotStored => range,
        Fate::Unknown => range.start() + amount.min(0)..=range.end() + amount.max(0),
    })
}

fn assert_some_stored<'a, T: 'a>(mut fates: impl Iterator<Item = &'a Fate<T>>) {
    assert!(fates.any(|fate| matches!(fate, Fate::Stored(_))), "no write got through");
}

/// Amounts move between tools, by queries and by versioned updates. The total is constant, and each has its own share.
fn transfers(team: &Team, strategy: &dyn Strategy) -> Outcome {
    let keys = stock(team, strategy, 6, 100)?;
    let addition = strategy.unit().query("UPDATE VERSIONED Tool t SET t.amount = t.amount + ?1 WHERE t.id = ?2")?;
    let moves = team.work(|worker| {
        // In the order of their keys, so that PostgreSQL need not wait a second to find a deadlock.
        let low = worker.random.below(keys.len() - 1);
        let (from, to) = (keys[low], keys[low + 1 + worker.random.below(keys.len() - 1 - low)]);
        let (amount, by_query) = (worker.random.one_of([-7, -2, 1, 8]), [0, 1].map(|_| worker.random.percent(50)));
        let (halves, adding, editing) =
            ([(from, -amount), (to, amount)], worker.random.one_of(ADDITIONS), worker.random.one_of(EDITS));
        if worker.random.percent(25) {
            let fate = worker.retrying(&halves.map(|(key, amount)| addition.clone().bind(1, amount).bind(2, key)))?;
            return Ok((from, to, amount, fate));
        }
        let fate = worker.transaction(worker.random.percent(70), |conn| {
            for ((key, amount), by_query) in halves.into_iter().zip(by_query) {
                match by_query {
                    true => assert_eq!(strategy.add(conn, &[key], amount, adding)?, 1),
                    false => strategy.edit(conn, key, editing, &|tool| tool.amount += amount)?,
                }
            }
            Ok(())
        })?;
        Ok((from, to, amount, fate))
    })?;
    let tools = stored(team, strategy)?;
    assert_some_stored(moves.iter().map(|it| &it.3));
    assert_eq!(tools.values().map(|tool| tool.amount).sum::<i32>(), 600, "{tools:?}");
    for tool in tools.values() {
        let sign = |key: i64| i32::from(key == tool.id);
        let moved = bounds(moves.iter().map(|(from, to, amount, fate)| ((sign(*to) - sign(*from)) * amount, fate)));
        assert!(moved.contains(&(tool.amount - 100)), "{tool:?} should have gained {moved:?}");
    }
    Ok(())
}

/// Counts go up, in one table or in several, and notes are appended. None is lost, doubled or half made.
fn increments(team: &Team, strategy: &dyn Strategy) -> Outcome {
    let keys = stock(team, strategy, 3, 0)?;
    let writes = team.work(|worker| {
        let (mark, key) = (worker.mark(), keys[worker.random.below(keys.len())]);
        let (adding, editing) = (worker.random.one_of(ADDITIONS), worker.random.one_of(EDITS));
        Ok(match worker.random.below(3) {
            0 => (keys.clone(), None, worker.somehow(|conn| strategy.add(conn, &keys, 1, adding))?),
            1 => (keys[1..].to_vec(), None, worker.somehow(|conn| strategy.add_to_drills(conn))?),
            _ => {
                let append = |tool: &mut Tool| {
                    tool.amount += 1;
                    tool.notes.push(mark.clone());
                };
                let fate = worker.somehow(|conn| strategy.edit(conn, key, editing, &append).map(|()| 1))?;
                (vec![key], Some(mark), fate)
            }
        })
    })?;
    assert_some_stored(writes.iter().map(|it| &it.2));
    for tool in stored(team, strategy)?.values() {
        let own = || writes.iter().filter(|(keys, ..)| keys.contains(&tool.id));
        let count = bounds(own().map(|(_, _, fate)| (1, fate)));
        assert!(count.contains(&tool.amount), "{tool:?} should have {count:?}");
        assert_eq!(tool.version, tool.amount, "{tool:?}");
        let speed = bounds(own().filter(|(keys, ..)| keys.len() == 2).map(|(_, _, fate)| (1, fate)));
        assert!(speed.contains(&tool.speed), "{tool:?} should have the speed {speed:?}");
        for (keys, mark, fate) in own() {
            assert!(!matches!(fate, Fate::Stored(count) if *count != keys.len()), "{fate:?} for {keys:?}");
            let Some(mark) = mark else { continue };
            let times = tool.notes.iter().filter(|note| *note == mark).count() as i32;
            assert!(bounds([(1, fate)].into_iter()).contains(&times), "{mark} is {fate:?}, and in {tool:?}");
        }
    }
    Ok(())
}

/// All workers go for each tool in turn, to take it or to delete it, but only while it is free. One at most succeeds.
fn races(team: &Team, strategy: &dyn Strategy) -> Outcome {
    let keys = stock(team, strategy, turns(), 0)?;
    let attempts = team.work(|worker| {
        let (key, taker) = (keys[worker.turn], worker.random.percent(50).then_some(worker.number as i32 + 1));
        let fate = worker.somehow(|conn| match taker {
            Some(taker) => strategy.take_if_free(conn, key, taker),
            None => strategy.delete_if_free(conn, key),
        })?;
        Ok((key, taker, fate))
    })?;
    let tools = stored(team, strategy)?;
    assert_some_stored(attempts.iter().map(|it| &it.2));
    for (turn, key) in keys.iter().enumerate() {
        let own: Vec<_> = (0..WORKERS).map(|worker| &attempts[worker * turns() + turn]).collect();
        let with = |wanted: Fate<usize>| own.iter().filter(move |it| it.2 == wanted).map(|it| it.1);
        let (winners, holder) = (with(Fate::Stored(1)).collect::<Vec<_>>(), tools.get(key).map(|tool| tool.amount));
        let is_explained = match winners[..] {
            [winner] => holder == winner,
            // An attempt that found nothing to change shows that another had won.
            [] if holder == Some(0) => with(Fate::Stored(0)).count() == 0,
            [] => with(Fate::Unknown).any(|taker| taker == holder),
            _ => false,
        };
        assert!(is_explained, "{:?} after {own:?}", tools.get(key));
        assert!(tools.get(key).is_none_or(|tool| tool.notes == Tool::of_class(turn).notes), "{:?}", tools[key]);
    }
    Ok(())
}

/// Each worker inserts tools, and changes or deletes one of them. Every key must lead to the tool that it was given for.
fn own_rows(team: &Team, strategy: &dyn Strategy) -> Outcome {
    let histories = team.work(|worker| {
        let tool = |n: usize| {
            let name = format!("{}.{n}", worker.mark());
            let id = ((worker.turn * WORKERS + worker.number) * 10 + n) as i64;
            Tool { id, notes: vec![name.clone(), "new".to_owned()], name, ..Tool::of_class(worker.random.below(3)) }
        };
        let mut tools: Vec<Tool> = (0..=worker.random.below(8)).map(tool).collect();
        let fate = worker.somehow(|conn| match &tools[..] {
            [only] => strategy.insert_returning(conn, only).map(|key| vec![key]),
            all => strategy.insert_all(conn, all),
        })?;
        // For each tool, the states in which it may be at the end.
        let Fate::Stored(keys) = fate else {
            let states = |tool: Tool| [None].into_iter().chain((fate == Fate::Unknown).then_some(Some(tool))).collect();
            return Ok(tools.into_iter().map(|tool| (tool.name.clone(), None, states(tool))).collect::<Vec<_>>());
        };
        tools.iter_mut().zip(keys).for_each(|(tool, key)| tool.id = key);
        let mut ends: Vec<(String, Option<i64>, Vec<Option<Tool>>)> =
            tools.iter().map(|tool| (tool.name.clone(), Some(tool.id), vec![Some(tool.clone())])).collect();

        let changed = Tool { notes: vec!["changed".to_owned(); worker.random.below(4)], ..tools[0].clone() };
        let (fate, next) = match worker.random.percent(70) {
            true => (worker.somehow(|conn| strategy.update(conn, &changed))?, Some(Tool { version: 1, ..changed })),
            false => (worker.somehow(|conn| strategy.delete(conn, &changed))?, None),
        };
        match fate {
            Fate::Stored(()) => ends[0].2 = vec![next],
            Fate::NotStored => {}
            Fate::Unknown => ends[0].2.push(next),
        }
        Ok(ends)
    })?;
    let all = stored(team, strategy)?;
    let mut tools: BTreeMap<&str, &Tool> = all.values().map(|tool| (tool.name.as_str(), tool)).collect();
    assert!(!tools.is_empty() && tools.len() == all.len(), "a tool was stored twice, or none at all");
    for (name, key, states) in histories.into_iter().flatten() {
        let found = tools.remove(name.as_str());
        let agrees = |state: &Option<Tool>| match (state, found) {
            (Some(state), Some(found)) => *found == Tool { id: key.unwrap_or(found.id), ..state.clone() },
            (state, found) => state.is_none() && found.is_none(),
        };
        assert!(states.iter().any(agrees), "{name} is {found:?}, and should be one of {states:?}");
    }
    assert!(tools.is_empty(), "nobody inserted {tools:?}");
    Ok(())
}
