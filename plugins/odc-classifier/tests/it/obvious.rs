//! Cases that any rebuilt model must get right.

use orcas_sdk::classification::{Class, Qualifier};
use orcas_sdk::events::FileStatus;

use crate::{change, classify, null_guard};

#[test]
fn a_null_guard_is_a_checking_fix_in_every_language() {
    for (path, lines) in [
        ("a.c", "+  if (user == NULL)\n+    return -1;\n   greet(user);"),
        ("a.cpp", "+  if (user == nullptr) {\n+    return;\n+  }\n   user->greet();"),
        ("a.go", "+\tif user == nil {\n+\t\treturn nil\n+\t}\n \tuser.Greet()"),
        ("a.rs", "+    if user == None {\n+        return;\n+    }\n     greet(user);"),
        ("A.java", "+    if (user == null) {\n+      return;\n+    }\n     user.greet();"),
        ("A.cs", "+    if (user is null)\n+    {\n+        return;\n+    }\n     user.Greet();"),
        ("a.py", "+    if user is None:\n+        return\n     user.greet()"),
        ("a.ts", "+  if (user === undefined) return\n   user.greet()"),
        ("a.adb", "+   if User = null then\n+      return;\n+   end if;\n    Greet (User);"),
    ] {
        let verdict = classify(&change("Fix crash on null pointer", &[(path, lines)]));
        assert!(verdict.is_fix, "{path}");
        assert_eq!(verdict.class, Some(Class::Checking), "{path}");
        assert_eq!(verdict.qualifier, Some(Qualifier::Missing), "{path}");
        assert_eq!(verdict.reasons[0], "adds a null guard", "{path}");
    }
}

#[test]
fn the_class_follows_the_correction_under_one_message() {
    for (class, qualifier, lines) in [
        (Class::Assignment, Qualifier::Incorrect, "-  retries = 0;\n+  retries = 3;"),
        (Class::Checking, Qualifier::Incorrect, "-  if (at <= size) {\n+  if (at < size) {"),
        (Class::Checking, Qualifier::Extraneous, "-  if (!ready)\n-    return;\n   start();"),
        (Class::Interface, Qualifier::Incorrect, "-  blend(top, bottom);\n+  blend(bottom, top);"),
        (Class::Algorithm, Qualifier::Missing, "   send(frame);\n+  free(frame);\n   return 0;"),
        (
            Class::Timing,
            Qualifier::Missing,
            "+  mutex_lock(&q->lock);\n   q->size++;\n+  mutex_unlock(&q->lock);",
        ),
    ] {
        let verdict = classify(&change("Fix a bug in the queue", &[("src/queue.c", lines)]));
        assert!(verdict.is_fix, "{lines}");
        assert_eq!((verdict.class, verdict.qualifier), (Some(class), Some(qualifier)), "{lines}");
    }
}

#[test]
fn other_work_is_not_a_fix() {
    let function = "+int twice(int n) {\n+    return 2 * n;\n+}";
    for (message, path, lines) in [
        ("Add feature", "src/a.c", function),
        ("Initial commit", "main.c", function),
        ("feat: double numbers", "src/a.c", function),
        ("Rename count to size", "src/a.c", "-  return count;\n+  return size;"),
        ("Fix typo in README", "README.md", "-teh\n+the"),
        ("Fix typo in comment", "src/a.c", "-// teh size\n+// the size"),
        ("Fix compiler warning about an unused variable", "src/a.c", "-  int unused;"),
        ("Fix crash in flaky test", "tests/a.c", "+  if (!list) return;"),
        ("Fix broken build", "Makefile", "-CC=gc\n+CC=gcc"),
        ("Bump version to 1.2", "src/version.h", "-#define VERSION \"1.1\"\n+#define VERSION \"1.2\""),
    ] {
        let verdict = classify(&change(message, &[(path, lines)]));
        assert!(!verdict.is_fix, "{message}: {verdict:?}");
        assert!(verdict.class.is_some() && !verdict.reasons.is_empty(), "{message}");
    }
}

#[test]
fn a_fix_that_makes_a_file_is_still_a_fix() {
    let mut fix = null_guard("Fix crash on null pointer");
    fix.commit.files[0].status = FileStatus::Added;
    assert!(classify(&fix).is_fix);
}

#[test]
fn a_commit_without_files_is_judged_by_its_message() {
    let verdict = classify(&change("Fix deadlock when two threads close the port", &[]));
    assert_eq!((verdict.is_fix, verdict.class), (true, Some(Class::Timing)));
    assert!(verdict.reasons.contains(&"judged by the message alone".into()));
    assert!(!classify(&change("Add support for serial ports", &[])).is_fix);
}
