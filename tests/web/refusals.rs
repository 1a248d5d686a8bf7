use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use serde_json::json;

use super::server::Server;
use crate::cases::all_cases;
use crate::support::{Capture, assert_contains, dslag, ingest, read_json};

#[test]
fn it_listens_on_loopback_with_a_new_token_each_time() {
    let [first, second] = [(); 2].map(|()| Server::start(dslag("serve")));
    assert!(first.address.starts_with("127.0.0.1:"), "{}", first.address);
    assert!(first.token.len() >= 32 && first.token != second.token);
    let taken = dslag("serve").option("--listen", &first.address).exits(1);
    assert_contains(
        &taken.stderr,
        &format!("cannot listen on {}", first.address),
    );
    assert_contains(&dslag("serve --listen nowhere").exits(2).stderr, "nowhere");
}

#[test]
fn every_api_route_needs_the_token() {
    let server = Server::start(dslag("serve"));
    let token = &server.token;
    let routes = "config check suffixes run explore progress browse reports report summary view timeline change trace tables sql file unknown a/b";
    for route in routes.split(' ').chain([""]) {
        for verb in ["GET", "POST", "DELETE"] {
            server
                .send(&format!("{verb} /api/{route}"), &[], "")
                .refused(401, "token");
        }
    }
    for wrong in [
        "",
        &token[1..],
        &format!("{token}0"),
        &"0".repeat(token.len()),
    ] {
        server
            .send(&format!("GET /api/config?token={wrong}"), &[], "")
            .expect(401);
        server
            .send(
                "GET /api/config",
                &[&format!("Authorization: Bearer {wrong}")],
                "",
            )
            .expect(401);
    }
    server
        .send(&format!("GET /api/config?token={token}"), &[], "")
        .ok();
    server.call("config", json!({})).ok();
    server.call("unknown", json!({})).refused(404, "no call");
    server.call("summary", json!({})).refused(404, "--dataset");
}

#[test]
fn other_hosts_and_origins_are_refused() {
    let server = Server::start(dslag("serve --allow-host ldap1.example"));
    let api = format!("GET /api/config?token={}", server.token);
    for host in [
        "other.example",
        "localhost.other.example",
        "other.example@localhost",
        "192.0.2.1",
        "",
    ] {
        for request in [&api, "GET /"] {
            server
                .send(request, &[&format!("Host: {host}")], "")
                .refused(403, "--allow-host");
        }
    }
    for host in ["localhost:9", "[::1]:9", "LDAP1.example"] {
        server
            .send(
                &api,
                &[&format!("Host: {host}"), &format!("Origin: http://{host}")],
                "",
            )
            .ok();
    }
    for origin in [
        "http://other.example",
        "null",
        "http://127.0.0.1:1",
        &server.address,
    ] {
        server
            .send(&api, &[&format!("Origin: {origin}")], "")
            .refused(403, "may not call");
    }
}

#[test]
fn nothing_outside_the_roots_is_read() {
    let server = Server::start(dslag("serve"));
    let (root, outside) = (&server.root, &server.outside);
    let logs = Capture::named("skew").unpack(outside);
    ingest(&outside.join("dataset"), &logs);
    fs::write(outside.join("r_summary.json"), "{}").unwrap();
    symlink(outside, root.join("link")).unwrap();

    let ways = [
        outside.clone(),
        root.join("link"),
        root.join("../logs-private"),
        root.join("absent/../../logs-private"),
        "../logs-private".into(),
    ];
    for way in &ways {
        for method in ["browse", "reports"] {
            server
                .call(method, json!({ "path": way }))
                .refused(403, "outside");
        }
        server
            .call("report", json!({ "path": way.join("r_summary.json") }))
            .refused(403, "outside");
        server
            .download(&way.join("r_summary.json"))
            .refused(403, "outside");
        for source in [
            json!({ "log_dirs": [way] }),
            json!({ "dataset": way.join("dataset") }),
        ] {
            server
                .call("suffixes", source.clone())
                .refused(403, "outside");
            server
                .call("run", json!({ "source": source }))
                .refused(400, "outside");
        }
    }
    for not_a_path in [
        "-",
        "name=/",
        "s3://bucket/prefix",
        "ssh://localhost:1",
        "a=ssh://localhost:1",
    ] {
        server
            .call("suffixes", json!({ "log_dirs": [not_a_path] }))
            .refused(403, "outside");
    }
    let listing = server.call("browse", json!({ "path": root })).ok();
    assert_eq!(
        (&listing["entries"], &listing["parent"]),
        (&json!([]), &json!(null))
    );
    assert_eq!(
        server.call("reports", json!({ "path": root })).ok(),
        json!([])
    );
}

#[test]
fn a_link_below_a_chosen_directory_must_stay_inside() {
    let server = Server::start(dslag("serve"));
    let (root, outside) = (&server.root, &server.outside);
    let logs = Capture::named("skew").unpack(root);
    symlink(root, logs[0].join("loop")).unwrap();
    server.call("suffixes", json!({ "log_dirs": logs })).ok();

    fs::rename(logs[1].join("access"), outside.join("access")).unwrap();
    symlink(outside.join("access"), logs[1].join("access")).unwrap();
    for chosen in [&logs[1], root] {
        server
            .call("run", json!({ "source": { "log_dirs": [chosen] } }))
            .refused(403, "leads outside");
    }

    fs::write(root.join("r_summary.json"), "{}").unwrap();
    symlink(outside.join("access"), root.join("r.csv")).unwrap();
    server.download(&root.join("r.csv")).refused(403, "outside");
    assert_eq!(
        server
            .call("report", json!({ "path": root.join("r_summary.json") }))
            .ok()["csv"],
        json!(null)
    );
    server
        .download(&logs[0].join("access"))
        .refused(404, "not a file of a report");
}

#[test]
fn nothing_is_written_outside_the_output_directory() {
    let server = Server::start(dslag("serve"));
    let (output, outside) = (&server.output, &server.outside);
    let source = json!({ "log_dirs": Capture::named("skew").unpack(&server.root) });
    fs::create_dir(output).unwrap();
    symlink(outside, output.join("link")).unwrap();
    symlink(outside.join("absent"), output.join("dangling")).unwrap();

    for directory in [
        outside,
        &server.root,
        &output.join("link/new"),
        &output.join("dangling"),
        &output.join("../logs-private"),
    ] {
        let refusal = server
            .call("run", json!({ "source": source, "output_dir": directory }))
            .expect(400);
        assert_contains(
            refusal["fields"]["output_dir"].as_str().unwrap(),
            "may write",
        );
    }
    for name in [
        "../logs-private/new",
        "..",
        "link",
        "dangling",
        outside.to_str().unwrap(),
    ] {
        let refusal = server
            .call("run", json!({ "source": source, "name": name }))
            .expect(400);
        assert!(refusal["fields"]["name"].is_string(), "{refusal}");
    }
    assert_eq!(fs::read_dir(outside).unwrap().count(), 0);
}

#[test]
fn sql_reaches_no_file_and_changes_nothing() {
    let server = Server::start(dslag("serve").log_dirs(&Capture::named("skew").servers()));
    let file = server.root.join("secret.csv");
    fs::write(&file, "word\nswordfish\n").unwrap();
    let (file, copy) = (file.display(), server.root.join("copy.parquet"));
    for sql in [
        format!("SELECT * FROM '{file}'"),
        format!("SELECT * FROM read_csv('{file}')"),
        format!("CREATE EXTERNAL TABLE t STORED AS CSV LOCATION '{file}'"),
        format!("COPY (SELECT 1) TO '{}'", copy.display()),
        format!("EXPLAIN ANALYZE COPY (SELECT 1) TO '{}'", copy.display()),
        "INSERT INTO operations SELECT * FROM operations".to_owned(),
        "DROP VIEW changes".to_owned(),
        "SET datafusion.execution.batch_size = 1".to_owned(),
    ] {
        let refusal = server
            .call("sql", json!({ "sql": sql }))
            .expect(422)
            .to_string();
        assert!(
            !refusal.contains("swordfish") && !refusal.contains("was stopped"),
            "{refusal}"
        );
    }
    assert!(!copy.exists());
    let answer = server
        .call(
            "sql",
            json!({ "sql": "SELECT count(*) AS n, NULL AS nothing FROM servers" }),
        )
        .ok();
    assert_eq!(answer["rows"], json!([["4", null]]));
}

#[test]
fn sql_has_limits_on_rows_memory_and_time() {
    let dataset = Capture::named("skew").dataset();
    let server = Server::start(
        dslag("serve --memory-limit 128M --sql-time-limit 10m").option("--dataset", dataset.path()),
    );
    let many = server
        .call(
            "sql",
            json!({ "sql": "SELECT * FROM generate_series(1, 1000000000000)" }),
        )
        .ok();
    assert_eq!(
        (many["rows"].as_array().unwrap().len(), &many["truncated"]),
        (1000, &json!(true))
    );
    server
        .call(
            "sql",
            json!({ "sql": "SELECT repeat(repeat('x', 1000000), 1500)" }),
        )
        .refused(422, "memory limit");

    let server =
        Server::start(dslag("serve --sql-time-limit 500ms").option("--dataset", dataset.path()));
    let endless = "SELECT sum(value % 7) FROM generate_series(1, 1000000000000)";
    server
        .call("sql", json!({ "sql": endless }))
        .refused(422, "time limit of 500 ms");
    server.call("config", json!({})).ok();
}

#[test]
fn the_dse_ldif_of_installed_logs_is_read_only_within_the_roots() {
    let server = Server::start(dslag("serve"));
    let case = all_cases().join("random-7");
    let unpack = |part: &str, to: &Path| {
        Capture {
            directory: case.join(part),
        }
        .unpack(to)
    };
    let logs = unpack("", &server.root.join("var/log/dirsrv"));
    let logs: Vec<_> = logs.iter().filter(|path| !path.ends_with("etc")).collect();
    unpack("etc", &server.outside.join("dirsrv"));
    symlink(&server.outside, server.root.join("etc")).unwrap();
    let agreements = |name: &str| {
        let form = json!({ "source": { "log_dirs": logs }, "name": name, "formats": ["json"] });
        server.call("run", form).ok();
        let summary = server
            .output
            .join(name)
            .join("replication_analysis_summary.json");
        read_json(summary)["agreements"] != json!([])
    };
    assert!(!agreements("outside"));
    fs::remove_file(server.root.join("etc")).unwrap();
    unpack("etc", &server.root.join("etc/dirsrv"));
    assert!(agreements("inside"));
}
