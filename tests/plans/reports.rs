//! What a run says, in each form.

use super::{PLAN, executions, library, pets_with, tested};
use crate::support::{Run, program, tool};

const AWKWARD: &str = r##"
cases:
  - {name: "<script>&\"# TODO\e[0m", as: bob, select: pets, expect: [{contains: "```</pre>]]>"}]}
  - {name: fine, select: breeds}
  - {name: later, select: breeds, skip: not yet}
"##;

#[test]
fn a_failure_shows_who_asked_what_and_why_it_was_denied() {
    let plan = "
cases:
  - as: ann
    update: loans
    values: {book_id: 3}
    where: {id: 2}
    expect:
      - affected: 1
  - {select: accounts, expect: [any_rows]}
";
    let run = library().write(PLAN, plan).seed(&["test"]).exits(1);
    run.prints(
        r#"
      at        seeds/default.test.yaml:3
      as        ann
      asked     update loans {"book_id":3} where id = 2
      expected  affected: 1  (line 8)
      actual    0 rows changed
      denied    the rows exist, and no policy lets authenticated reach them
                policies on loans:
                  own for all to authenticated using (reader_id = auth.uid())
"#,
    )
    .prints("denied    a grant is missing: anon may not do this with table accounts");
}

#[test]
fn denied_fails_on_an_empty_table() {
    let sandbox = pets_with("cases: [{select: audit_log, expect: [denied]}]");
    assert_eq!(executions(&tested(&sandbox, &[]).succeeds())[0]["denial"]["cause"], "policy");
    sandbox.seed(&["test", "--count", "audit_log=0"]).exits(1).prints("proves nothing");
}

#[test]
fn several_reports_come_from_one_run_and_keep_text_as_text() {
    let sandbox = pets_with(AWKWARD);
    let reports = ["--report", "tap", "--report", "html=out/run.html", "--report", "markdown=run.md"];
    let run = sandbox.seed(&[&["test"][..], &reports].concat()).exits(1).never_shows("\x1b");
    run.prints("TAP version 13\n1..3\nnot ok 1 - <script>&\"\\# TODO").prints("ok 3 - later # SKIP not yet\n");
    let (page, comment) = (sandbox.read("out/run.html"), sandbox.read("run.md"));
    assert!(page.contains("&lt;script&gt;&amp;") && !page.contains("<script") && !page.contains("```</pre>"), "{page}");
    assert!(comment.contains(r"**Failed: \<script\>") && comment.contains("````text\n"), "{comment}");
}

#[test]
#[ignore = "needs Python and prove; run scripts/test"]
fn real_parsers_read_the_junit_and_tap_reports() {
    let sandbox = pets_with(AWKWARD);
    sandbox.seed(&["test", "--report", "junit=run.xml", "--report", "tap=run.tap"]).exits(1);
    let tags = "import xml.etree.ElementTree as xml; print(*(node.tag for node in xml.parse('run.xml').iter()))";
    let parsed = sandbox.program(tool("venv/bin/python")).args(["-c", tags]).output().unwrap();
    Run::from(parsed).prints("testsuites testsuite testcase failure testcase testcase skipped");
    let proved = sandbox.program(program("prove")).args(["--exec", "cat", "run.tap"]).output().unwrap();
    Run::from(proved).exits(1).prints("Failed 1/3 subtests");
}

#[test]
fn what_comes_from_the_environment_reaches_no_report_or_file() {
    let plan = r#"cases: [{name: "a {{env.TOKEN}}", sql: "select {{env.TOKEN}} as token", expect: [empty, snapshot]}]"#;
    let sandbox = pets_with(plan).env("TOKEN", "hunter2-hunter2");
    sandbox.seed(&["test", "--update", "--report", "json"]).exits(1).prints("[secret]").never_shows("hunter2");
    for file in ["seeds/default.test.snap.json", "seeds/.history/default.test/1.json"] {
        assert!(!sandbox.read(file).contains("hunter2"), "{file}");
    }
}
