"""duckdb_report.py LOGS: global and hop lag of LOGS/slapd-*/access*, as a DuckDB user gets them.

A speed baseline that does less than a report: no DNs, no files, and no suffixes, so equal CSNs of
two suffixes merge.
"""

import json
import sys

import duckdb

QUERY = r"""
WITH lines AS (
    SELECT parse_filename(parse_dirpath(filename)) AS server, line
    FROM read_csv($files, columns={'line': 'VARCHAR'}, delim='\x01', quote='', escape='',
                  auto_detect=false, filename=true)
    WHERE contains(line, ' RESULT err=0 ') AND contains(line, ' csn=')),
arrivals AS (
    SELECT server, substr(line, instr(line, ' csn=') + 5, 20) AS csn,
           min(epoch(strptime(substr(line, 2, 20), '%d/%b/%Y:%H:%M:%S'))
               + substr(line, 22, 10)::DOUBLE
               - (substr(line, 33, 1) || '1')::INT * (substr(line, 34, 2)::INT * 3600
                 + CASE substr(line, 38, 1) WHEN ']' THEN substr(line, 36, 2)::INT * 60
                   ELSE substr(line, 36, 4)::INT END)) AS at
    FROM lines GROUP BY ALL),
changes AS (SELECT max(a.at) - min(a.at) AS lag FROM arrivals a GROUP BY csn),
hops AS (SELECT a.at - lag(a.at) OVER (PARTITION BY csn ORDER BY a.at) AS lag FROM arrivals a)
SELECT * FROM (SELECT count(*), avg(lag), max(lag) FROM changes),
              (SELECT count(lag), avg(lag), max(lag) FROM hops)
"""

if __name__ == "__main__":
    duckdb.execute("SET enable_progress_bar = false")
    files = f"{sys.argv[1]}/slapd-*/access*"
    print(json.dumps(duckdb.execute(QUERY, {"files": files}).fetchone()))
