// Writes the access logs of one supplier and its consumers, for spans and sizes that no capture has.

import fs from "node:fs";
import path from "node:path";

export const [MINUTE, HOUR, DAY] = [60, 3600, 86400];
const EPOCH = Date.UTC(2026, 2, 2) / 1000;
const TIMES = "wtime=0.000100000 optime=0.000900000 etime=0.001000000";

function stamp(time) {
  const [, day, month, year, clock] = new Date(Math.floor(EPOCH + time) * 1000).toUTCString().split(" ");
  return `[${day}/${month}/${year}:${clock}.${String(Math.round((time % 1) * 1e9)).padStart(9, "0")} +0000]`;
}

class Log {
  lines = [];
  connections = 0;

  constructor(name, number) {
    Object.assign(this, { name, address: `192.0.2.${number}`, nudge: number * 1e-5 });
  }

  /** One connection, whose `operations` are each a request, a tag and maybe a CSN. */
  visit(time, from, operations) {
    const conn = `conn=${++this.connections}`;
    const say = (text) => this.lines.push(`${stamp((time += 0.001) + this.nudge)} ${conn} ${text}`);
    say(`fd=64 slot=64 connection from ${from} to ${this.address}`);
    operations.forEach(([request, tag, csn], op) => {
      say(`op=${op} ${request}`);
      say(`op=${op} RESULT err=0 tag=${tag} nentries=0 ${TIMES}${csn ? ` csn=${csn}` : ""}`);
    });
    say("op=-1 fd=64 closed - U1");
  }

  write(directory) {
    const header = `\t389-Directory/2.4.5 B2024.018.0000\n\t${this.name}.example.com:389 (/etc/dirsrv/slapd-${this.name})\n\n`;
    fs.mkdirSync(path.join(directory, this.name), { recursive: true });
    fs.writeFileSync(path.join(directory, this.name, "access"), `${header}${this.lines.join("\n")}\n`);
  }
}

/**
 * `ldap1` takes a write `every` so many seconds, and sends it to `ldap2` and up. `cut` has, for some of those,
 * the times between which their agreement is off; `down`, the time at which their log ends.
 */
export function story(directory, { servers, length, every, cut = {}, down = {} }) {
  const [supplier, ...consumers] = Array.from({ length: servers }, (_, id) => new Log(`ldap${id + 1}`, id + 1));
  const owed = new Map(consumers.map((log) => [log, []]));
  const extended = (step) => [`EXT oid="2.16.840.1.113730.3.5.${step}"`, 120];
  for (let time = 0, count = 0; time < length; time += every, count++) {
    const [client, subtree] = count % 5 && time > length / 2 ? ["sync", "groups"] : ["portal", "people"];
    const csn = `${(EPOCH + time).toString(16)}000000010000`;
    const write = [`ADD dn="cn=entry${count},ou=${subtree},dc=example,dc=com"`, 105, csn];
    supplier.visit(time, "198.51.100.9", [
      [`BIND dn="uid=${client},dc=example,dc=com" method=128 version=3`, 97],
      write,
    ]);
    for (const log of consumers.filter(({ name }) => !(time >= down[name]))) {
      owed.get(log).push(write);
      const isOff = (moment) => (cut[log.name] ?? []).some(([from, to]) => from <= moment && moment < to);
      if (isOff(time) !== isOff(time - every)) {
        const agreement = `cn=to-${log.name},cn=replica,cn=dc\\3Dexample\\2Cdc\\3Dcom,cn=mapping tree,cn=config`;
        supplier.visit(time + 0.01, "198.51.100.7", [[`MOD dn="${agreement}"`, 103]]);
      }
      if (isOff(time))
        log.visit(time + 0.5, "198.51.100.8", [[`SRCH base="" scope=0 filter="(objectClass=*)" attrs=ALL`, 101]]);
      else
        log.visit(time + 0.02 + (count % 7) / 200, supplier.address, [
          extended(12),
          ...owed.get(log).splice(0),
          extended(5),
        ]);
    }
  }
  for (const log of [supplier, ...consumers]) log.write(directory);
  return directory;
}

export const TWO_WEEKS = {
  servers: 4,
  length: 14 * DAY,
  every: 10 * MINUTE,
  cut: {
    ldap2: [[3 * DAY, 3 * DAY + 20 * MINUTE]],
    ldap3: [
      [5 * DAY, 6 * DAY],
      [12 * DAY + 6 * HOUR, Infinity],
    ],
  },
};

export const SIXTY_SERVERS = {
  servers: 60,
  length: 30 * MINUTE,
  every: 10,
  cut: { ldap17: [[20 * MINUTE, Infinity]], ldap23: [[5 * MINUTE, 8 * MINUTE]], ldap58: [[25 * MINUTE, Infinity]] },
  down: { ldap41: 15 * MINUTE },
};
