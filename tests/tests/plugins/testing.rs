//! `orcas plugins test`.

use serde_json::json;

use super::*;

/// What a test that must fail prints.
fn failure(sandbox: &Sandbox, path: &str) -> String {
    let output = sandbox.output(&["plugins", "test", path]);
    assert_eq!(output.status.code(), Some(1), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn python_template() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(&["plugins", "new", "rules", "--lang", "python"]);
    sandbox
}

#[test]
fn a_wrong_answer_fails_its_case_and_a_misspelt_key_is_refused() {
    let sandbox = python_template();
    edit(&sandbox, "rules/classifier.py", "\"timing\"", "\"checking\"");
    let said = failure(&sandbox, "rules/classifier.py");
    assert_holds(
        &said,
        "FAILED  a lock that ends a race: expected \"timing\" for class, and got \"checking\"",
    );
    assert_holds(&said, "2 failed.");
    edit(&sandbox, "rules/cases.yaml", "message: Add", "mesage: Add");
    assert_holds(&sandbox.refused(&["plugins", "test", "rules"]), "unknown field `mesage`");
}

#[test]
fn conformance_finds_what_real_commits_would() {
    let sandbox = python_template();
    let careless = "    change['commit']['files'][0]\n    return None";
    edit(&sandbox, "rules/classifier.py", "    return None", careless);
    assert_holds(&failure(&sandbox, "rules"), "FAILED  takes a commit with no message and no files");
    let fickle = "    return {'reasons': [__import__('uuid').uuid4().hex]}";
    edit(&sandbox, "rules/classifier.py", careless, fickle);
    assert_holds(&failure(&sandbox, "rules"), "FAILED  starts the same way twice");
}

#[test]
fn any_other_kind_of_stage_is_written_and_tested_the_same_way() {
    let sandbox = python_template();
    sandbox.write(
        "rules/classifier.py",
        "from orcas_stage import options, serve
def assess(request):
    defects = request['call']['assess']['snapshot']['defects']
    return {'sections': {'budget': {'left': options['budget'] - len(defects)}}}
serve({'assesses': True, 'needs': ['tests', 'coverage', 'code']}, assess)",
    );
    sandbox.write(
        "rules/cases.yaml",
        "settings: {budget: 3}
cases:
  - name: one defect
    call: {assess: {snapshot: {defects: [{id: a}]}, assessment: {}}}
    expect: {sections: {budget: {left: 2}}}",
    );
    assert_holds(&sandbox.run(&["plugins", "test", "rules"]), "ok      one defect");
    let stage = "{name: budget, plugin: exec, settings: {command: [python3, rules/classifier.py], options: {budget: 10}}}";
    write_pipeline(&sandbox, &[stage]);
    sandbox.repository("pump").commit(fix(0, ""));
    assert_eq!(sandbox.assess(&[])["budget"]["left"], 9);
}

#[test]
fn a_stage_can_ask_for_the_traced_defects_alone() {
    let sandbox = python_template();
    sandbox.write(
        "rules/classifier.py",
        "from orcas_stage import serve
def assess(request):
    return {'sections': {'given': [defect['title'] for defect in request['call']['assess']['snapshot']['defects']]}}
serve({'assesses': True, 'needs': ['traced-defects']}, assess)",
    );
    write_pipeline(
        &sandbox,
        &["{name: given, plugin: exec, settings: {command: [python3, rules/classifier.py]}}"],
    );
    sandbox.repository("pump").commit(fix(0, ""));
    assert_eq!(sandbox.assess(&[])["given"], json!([]));
    sandbox.write(
        "log.csv",
        "id,title,found,trigger\nD-1,Leak,2026-01-05,workload\nD-2,Stall,2026-01-06,recovery\n",
    );
    sandbox.run(&["defects", "import", "log.csv"]);
    let status = sandbox.assess(&[]);
    assert_eq!(json!([status["defects"]["total"], status["given"]]), json!([3, ["Leak", "Stall"]]));
}

#[test]
fn a_classifier_is_tested_with_earlier_subjects_only_if_it_asks_for_them() {
    let sandbox = python_template();
    let fix = |number| Commit::fix(days_ago(5.0 - number as f64), number);
    let last = sandbox.repository("pump").commit_all((0..3).map(fix));
    sandbox.write("labels.csv", format!("commit,class\n{last},timing\n"));
    std::fs::remove_file(sandbox.path("rules/cases.yaml")).unwrap();
    for (needs, right) in [("[]", 0), ("['earlier-subjects']", 1)] {
        let script = format!(
            "from orcas_stage import serve\n\
             def verdict(change):\n    \
                 return {{'is_fix': bool(change['commit'].get('earlier_subjects')), 'class': 'timing'}}\n\
             serve({{'classifies': True, 'needs': {needs}}}, \
                 lambda request: {{'verdicts': list(map(verdict, request['call']['classify']))}})\n"
        );
        sandbox.write("rules/classifier.py", script);
        let tested =
            sandbox.json(&["plugins", "test", "rules", "--labelled", "labels.csv", "--repo", "pump"]);
        assert_eq!(tested["accuracy"]["plugin"]["fix_right"], right, "{needs}");
    }
}

#[test]
fn accuracy_counts_only_what_people_labelled_and_hides_the_trailers() {
    let sandbox = python_template();
    let repository = sandbox.repository("pump");
    let race = |number| {
        Commit::new(
            days_ago(2.0),
            format!("End race {number}"),
            &[(&format!("src/{number}.c"), "mutex_lock(&a);\n")],
        )
    };
    let told =
        Commit::new(days_ago(1.0), "Update the manual\n\nODC-Type: relationship", &[("README.md", "Hi\n")]);
    let [right, wrong, told] = [race(1), race(2), told].map(|commit| repository.commit(commit));
    let unknown = "f".repeat(40);
    sandbox.write(
        "labels.csv",
        format!(
            "Commit;Class\n{right};Timing\n{};none\n{told};relationship\n{unknown};timing\n",
            &wrong[..10]
        ),
    );
    let measure = |file| {
        sandbox.json(&["plugins", "test", "rules", "--labelled", file, "--repo", "pump"])["accuracy"].take()
    };
    let accuracy = measure("labels.csv");
    assert_eq!(accuracy["plugin"], json!({"commits": 2, "fix_right": 1, "fixes": 1, "class_right": 1}));
    assert_eq!((&accuracy["commits"], &accuracy["not_found"]), (&3.into(), &1.into()));
    assert_eq!(
        accuracy["plugin_then_stock"],
        json!({"commits": 3, "fix_right": 1, "fixes": 2, "class_right": 1})
    );

    sandbox.assess(&["pump", "--config", "rules/orcas.yaml"]);
    sandbox.run(&["defects", "set", &right, "checking", "--by", "Test"]);
    sandbox.run(&["defects", "export", "-o", "export.xlsx"]);
    let accuracy = measure("export.xlsx");
    assert_eq!(accuracy["plugin"], json!({"commits": 1, "fix_right": 1, "fixes": 1, "class_right": 0}));
    assert_eq!(accuracy["unlabelled"], 1);
}
