//! Leaves out of a snapshot the start of each long list that an instance still has from the last one.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};

use anyhow::Result;
use orcas_sdk::Time;
use orcas_sdk::protocol::{FORGET, Reply};
use serde_json::json;

use super::{Stage, request, request_of};
use crate::host::snapshot_text::{Items, Segment, write_list};

/// The pieces of each list that an instance was last given. It does not keep them alive.
#[derive(Default)]
pub struct Given(BTreeMap<String, Vec<Weak<Items>>>);

impl Given {
    /// Writes a snapshot of these members. Of the lists in `keeps`, it has only what is new.
    fn write(&mut self, members: &[Segment], keeps: &[String], json: &mut Vec<u8>) -> Result<()> {
        let earlier = std::mem::take(&mut self.0);
        let mut kept = BTreeMap::new();
        json.push(b'{');
        for segment in members {
            match segment {
                Segment::List(name, pieces) if keeps.contains(name) => {
                    let pairs = earlier.get(name).into_iter().flatten().zip(pieces);
                    let same = pairs.take_while(|(old, new)| old.as_ptr() == Arc::as_ptr(new)).count();
                    kept.insert(name, pieces[..same].iter().map(|piece| piece.count).sum::<usize>());
                    self.0.insert(name.clone(), pieces.iter().map(Arc::downgrade).collect());
                    write_list(&pieces[same..], json);
                }
                _ => segment.write(json),
            }
        }
        if !kept.is_empty() {
            json.extend(br#","kept":"#);
            serde_json::to_writer(&mut *json, &kept)?;
        }
        json.push(b'}');
        Ok(())
    }

    /// The instance has lists, and no later snapshot can use any of them.
    fn is_useless(&self) -> bool {
        let firsts = || self.0.values().filter_map(|pieces| pieces.first());
        firsts().next().is_some() && firsts().all(|piece| piece.strong_count() == 0)
    }
}

impl Stage {
    /// `assessment` is JSON, and `snapshot` the members of an object, at least one.
    pub fn assess(&self, now: Time, assessment: &[u8], snapshot: &[Segment]) -> Result<Reply> {
        let write = |given: &mut Given| {
            let request = request_of(now, "assess", |json| {
                json.extend([br#"{"assessment":"#, assessment, br#","snapshot":"#].concat());
                given.write(snapshot, &self.abilities.keeps, json)?;
                json.push(b'}');
                Ok(())
            });
            Ok(request?.into())
        };
        self.watched("assess", || self.gather_written(&write))
    }

    /// Whether [`Stage::forget`] has anything to do.
    pub fn keeps_in_vain(&self) -> bool {
        self.pool.has_idle(Given::is_useless)
    }

    /// Has its idle instances free the lists that the host has dropped.
    pub fn forget(&self, now: Time) -> Result<()> {
        let request = request(now, "command", json!({"name": FORGET, "arguments": null}))?;
        while let Some(mut loan) = self.pool.lend_idle(Given::is_useless) {
            *loan.given() = Given::default();
            loan.instance().process(&request, &mut |_| Ok(()))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn piece(json: &str, count: usize) -> Arc<Items> {
        Arc::new(Items { json: json.into(), count })
    }

    fn written(given: &mut Given, pieces: &[&Arc<Items>], keeps: &str) -> String {
        let list = Segment::List("a".into(), pieces.iter().copied().cloned().collect());
        let mut json = Vec::new();
        given.write(&[Segment::text(r#""a":"#), list], &[keeps.into()], &mut json).unwrap();
        String::from_utf8(json).unwrap()
    }

    #[test]
    fn only_the_unchanged_start_of_a_kept_list_is_left_out() {
        let (one, none, two, three) = (piece("1,1", 2), piece("", 0), piece("2", 1), piece("3", 1));
        let given = &mut Given::default();
        assert_eq!(written(given, &[&one, &none, &two], "a"), r#"{"a":[1,1,2],"kept":{"a":0}}"#);
        assert_eq!(written(given, &[&one, &none, &two], "a"), r#"{"a":[],"kept":{"a":3}}"#);
        assert_eq!(written(given, &[&one, &three, &two], "a"), r#"{"a":[3,2],"kept":{"a":2}}"#);
        assert_eq!(written(given, &[&one], "a"), r#"{"a":[],"kept":{"a":2}}"#);
        assert_eq!(written(given, &[&one, &three], "a"), r#"{"a":[3],"kept":{"a":2}}"#);
        assert_eq!(written(given, &[&one, &three], "b"), r#"{"a":[1,1,3]}"#);
    }

    #[cfg(feature = "bundled")]
    #[test]
    fn a_stage_frees_its_lists_once_the_host_has_dropped_them() {
        let settings = crate::config::Stage { name: "estimator".into(), ..Default::default() };
        let plugin = crate::host::Plugin::load(&settings).unwrap();
        let (stage, now) =
            (Stage::start("estimator", plugin, json!({}), "".as_ref()).unwrap(), Time::default());
        let has_a_defect = || {
            stage.call(now, "assess", json!({"assessment": {}, "snapshot": {"kept": {"defects": 1}}})).is_ok()
        };

        let snapshot =
            [Segment::text(r#""defects":"#), Segment::List("defects".into(), vec![piece("{}", 1)])];
        stage.assess(now, b"{}", &snapshot).unwrap();
        stage.forget(now).unwrap();
        assert!(!stage.keeps_in_vain() && has_a_defect());
        drop(snapshot);
        assert!(stage.keeps_in_vain());
        stage.forget(now).unwrap();
        assert!(!stage.keeps_in_vain() && !has_a_defect());
    }
}
