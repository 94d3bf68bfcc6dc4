//! Merging, comparing, and learning from a pool.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::given::{Project, SECRET, assert_near, at, in_service, with_densities};

fn tool() -> Project {
    Project::new("tool", json!({}))
}

fn merge(files: &[&PathBuf]) -> (Value, String) {
    let mut output = tool().command("pool merge", json!({"files": files})).unwrap();
    (output.json, output.documents.remove("output").unwrap())
}

fn compare(mut first: Project, mut second: Project) -> Value {
    let sides =
        [json!({"name": "x", "file": first.export("x")}), json!({"name": "y", "file": second.export("y")})];
    tool().command("pool compare", json!({"sides": sides})).unwrap().json
}

#[test]
fn the_papers_two_projects_show_no_difference() {
    let result = compare(
        with_densities("x", &[6, 7, 4, 3, 5, 4, 6], json!({"language": "C", "service": "energy"})),
        with_densities("y", &[0, 8, 0, 9, 2, 1, 0, 0], json!({"language": "Java", "service": "energy"})),
    );
    let density = &result["fault_density"];
    assert_near(&density["difference"], 2.5);
    assert_near(&density["samples"][0]["deviation"], 1.309);
    assert_near(&density["range_rule"]["needs"], 3.25);
    assert_near(&density["deviation_rule"]["needs"], 3.536);
    assert_eq!(result["verdict"], "no_difference");
    assert_eq!(
        result["environment"],
        json!([{"field": "language", "values": ["structured", "object_oriented"]}])
    );
}

#[test]
fn a_verdict_needs_enough_data_and_names_the_side() {
    let sized = |faults: &[usize]| with_densities("x", faults, json!({}));
    assert_eq!(compare(sized(&[1, 1]), sized(&[9, 9]))["verdict"], "insufficient_data");
    assert_eq!(compare(sized(&[2, 2, 2]), sized(&[2, 2, 2]))["verdict"], "no_difference");
    let summary = |result: Value| result["summary"].as_str().unwrap().to_owned();
    assert!(
        summary(compare(sized(&[1, 2, 3]), sized(&[7, 8, 9])))
            .contains("y has the higher fault density, by both")
    );

    let paper = || in_service("x", &[100, 200, 20, 80, 200], 600);
    let slower = in_service("y", &[200, 300, 120, 180, 300], 1100);
    assert!(summary(compare(paper(), slower)).contains("y has the longer intervals"));
    let sound = compare(paper(), in_service("y", &[], 2400));
    assert_near(&sound["failure_rates"]["chance"], 2.0 * 0.2_f64.powi(5));
    assert!(summary(sound).contains("x has the higher failure rate"));
}

#[test]
fn an_export_counts_once_and_a_newer_one_replaces_it() {
    let (mut x, mut y) = (in_service("x", &[100], 600), in_service("y", &[50, 70], 600));
    let (old, other) = (x.export("old"), y.export("y"));
    x.log("Date\n2025-01-20\n");
    x.now = at("2026-01-02");
    let new = x.export("new");
    assert_eq!(merge(&[&old, &old]).1, std::fs::read_to_string(&old).unwrap());
    let (summary, pool) = merge(&[&old, &other, &new]);
    assert_eq!((&summary["systems"], &summary["failures"]), (&json!(2), &json!(4)));
    assert_eq!(merge(&[&new, &other, &old]).1, pool);
    let saved = x.write("pool", &pool);
    assert_eq!(merge(&[&saved, &old]).1, pool);
    let error = tool().command("pool merge", json!({"files": [new], "output": saved})).unwrap_err();
    assert!(error.to_string().contains("merge it too"));
}

#[test]
fn a_pool_that_cannot_be_read_is_not_written_over() {
    let mut x = in_service("x", &[100], 600);
    let export = x.export("x");
    let text = std::fs::read_to_string(&export).unwrap();
    let newer = x.write("newer", text.replace("\"version\": 1", "\"version\": 2"));
    let files = json!({"files": [export], "output": newer});
    let own = json!({"snapshot": x.snapshot, "secret": SECRET, "exported": x.now, "output": newer});
    for (command, arguments) in [("pool merge", &files), ("pool modes", &files), ("pool export", &own)] {
        let error = format!("{:#}", x.command(command, arguments.clone()).unwrap_err());
        assert!(error.contains("newer orcas") && error.contains("name another file"), "{error}");
    }
    let other = x.write("notes", "not a pool");
    assert!(x.command("pool merge", json!({"files": [export], "output": other})).is_ok());
}

#[test]
fn merging_warns_of_what_does_not_belong_together() {
    let mut x = with_densities("x", &[1, 2, 3], json!({"service": "energy"}));
    let mut alike = with_densities("y", &[2, 3, 1], json!({"service": "energy"}));
    let mut unlike = with_densities("z", &[7, 8, 9], json!({"service": "medical"}));
    let (fine, _) = merge(&[&x.export("x"), &alike.export("y")]);
    assert_eq!((&fine["homogeneous"], &fine["warnings"]), (&json!(true), &json!([])));
    let (mixed, _) = merge(&[&x.export("x"), &unlike.export("z")]);
    assert_eq!(
        (&mixed["homogeneous"], &mixed["warnings"][0]),
        (&json!(false), &json!("the environments differ in service (energy, medical)"))
    );

    let mut lost = in_service("x", &[100, 50], 600);
    let again = lost.export_with("another secret altogether");
    let (twice, _) = merge(&[&lost.export("x"), &lost.write("again", again)]);
    assert!(twice["homogeneous"].is_null() && twice["warnings"].to_string().contains("begin alike"));
}

#[test]
fn a_file_with_anything_else_in_it_is_refused() {
    let mut x = in_service("x", &[100], 600);
    x.log("Date,Mode\n2025-01-20,crash\n");
    let export = std::fs::read_to_string(x.export("x")).unwrap();
    for (from, to, why) in [
        ("crash", "our pump stalled", "not a standard category"),
        ("crash", "energy", "wrong field"),
        ("\"days\"", "\"title\": \"x\", \"days\"", "unknown field"),
        ("\"version\": 1", "\"version\": 2", "newer orcas"),
        ("600.0", "-1", "hours that cannot be"),
        ("100.0", "700", "outside its operating hours"),
        ("]}\n", "", "not a whole pool"),
    ] {
        let file = x.write("edited", export.replace(from, to));
        let error = format!("{:#}", tool().command("pool merge", json!({"files": [file]})).unwrap_err());
        assert!(error.contains("edited") && error.contains(why), "{error}");
    }
}

fn prior(pool: &Path, own_code: Option<u64>) -> Value {
    let mut project = Project::new("new", json!({"pool": pool}));
    project.snapshot.pool_code = own_code;
    project.site()["pool"].take()
}

#[test]
fn a_pool_is_a_weak_prior_and_leaves_out_the_project_itself() {
    let pool_of = |failures: [usize; 4]| {
        let mut sites: Vec<Project> = (0..4)
            .map(|site| in_service(&site.to_string(), &vec![site as i64 + 1; failures[site]], 1000))
            .collect();
        let files: Vec<PathBuf> = sites.iter_mut().map(|site| site.export("export")).collect();
        merge(&files.iter().collect::<Vec<_>>()).1
    };
    let (folder, text) = (tool(), pool_of([10; 4]));
    let alike = folder.write("alike", &text);
    assert_near(&prior(&alike, None)["prior_shape"], 2.0);
    assert_near(&prior(&alike, None)["prior_hours"], 2.0 * 4000.0 / 40.5);
    // The counts' variance is 93.33, of which chance gives 10. That of their mean is 23.36.
    let spread = prior(&folder.write("spread", pool_of([2, 6, 8, 24])), None);
    assert_near(&spread["prior_shape"], 10.125_f64.powi(2) / (83.33 + 23.36));
    let unlike = prior(&folder.write("unlike", pool_of([0, 0, 0, 40])), None);
    assert_near(&unlike["prior_shape"], 0.5);
    assert_near(&unlike["prior_hours"], 0.5 * 4000.0 / 40.5);

    let own = serde_json::from_str::<Value>(&text).unwrap()["systems"][0]["system"].as_u64();
    assert_eq!(prior(&alike, own)["failures"], 30);
}

#[test]
fn observed_modes_give_a_table_by_class() {
    let mut x = tool();
    for (class, mode, faults) in
        [("timing", "late", 6), ("timing", "crash", 2), ("timing", "incorrect", 10), ("checking", "crash", 9)]
    {
        (0..faults).for_each(|_| x.defect(json!({"class": class, "labels": [format!("mode:{mode}")]})));
    }
    let output = tool().command("pool modes", json!({"files": [x.export("x")]})).unwrap();
    let rows: Vec<&str> = output.documents["output"].lines().collect();
    assert_eq!(rows.len(), 2);
    assert!(rows[1].starts_with("timing,0.125,0.275,0.325,0.275,0.07217,0.2"), "{rows:?}");
}
