#!/bin/sh
# Creates the user of dslag.service, which a host without 389 Directory Server lacks.
set -e
getent group dirsrv >/dev/null || groupadd --system dirsrv
getent passwd dirsrv >/dev/null ||
    useradd --system --gid dirsrv --home-dir /var/lib/dirsrv --shell /sbin/nologin --comment "389 Directory Server" dirsrv
