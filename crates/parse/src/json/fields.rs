//! The members of an event that dslag uses, in whatever order they come.

use super::clock::{digits, duration};
use super::control::{UPDATE_INFO_OID, csn_in_base64};
use super::scan::{Scanner, Stop, Text};
use crate::Csn;

#[derive(Default)]
pub struct Fields<'a> {
    pub is_header: bool,
    pub flagged: bool,
    pub deserted: bool,
    pub local_time: &'a [u8],
    pub operation: &'a [u8],
    pub key: &'a [u8],
    pub conn: Option<i64>,
    pub op: Option<i64>,
    pub internal_op: Option<i64>,
    pub nested_count: Option<i64>,
    /// The target or the search base.
    pub dn: Option<Text<'a>>,
    /// Of a BIND, an autobind or a client certificate.
    pub bind_dn: Option<Text<'a>>,
    /// The filter, the OID or the new RDN.
    pub detail: Option<Text<'a>>,
    pub new_parent: Option<Text<'a>>,
    pub client_ip: Option<Text<'a>>,
    pub server_ip: Option<Text<'a>>,
    pub sid: Option<Text<'a>>,
    pub err: Option<i64>,
    pub tag: Option<i64>,
    pub nentries: Option<i64>,
    pub wtime: Option<i64>,
    pub optime: Option<i64>,
    pub etime: Option<i64>,
    pub csn: Option<Csn>,
    pub offered_csn: Option<Csn>,
}

impl<'a> Fields<'a> {
    /// What was read before a stop is kept. The letters of the notes go to `notes`, as `A,P`.
    pub fn read(&mut self, scanner: &mut Scanner<'a>, notes: &mut Vec<u8>) -> Result<(), Stop> {
        scanner.object(|value, key| {
            match key {
                b"local_time" => self.local_time = value.scalar()?,
                b"operation" => self.operation = value.scalar()?,
                b"key" => self.key = value.scalar()?,
                b"conn_id" => self.conn = integer(value.scalar()?),
                b"op_id" => self.op = integer(value.scalar()?),
                b"op_internal_id" => self.internal_op = integer(value.scalar()?),
                b"op_internal_nested_count" => self.nested_count = integer(value.scalar()?),
                b"target_dn" | b"base_dn" => self.dn = value.text()?,
                b"bind_dn" | b"client_dn" => self.bind_dn = value.text()?,
                b"filter" | b"oid" => self.detail = value.text()?,
                b"newrdn" => self.detail = whole(value.text()?),
                b"newsup" | b"newsuperior" => self.new_parent = value.text()?,
                b"client_ip" | b"haproxy_ip" => self.client_ip = whole(value.text()?),
                b"server_ip" => self.server_ip = whole(value.text()?),
                b"sid" => self.sid = whole(value.text()?),
                b"tls" => self.flagged = value.scalar()? == b"true",
                b"close_reason" => {
                    let reason = value.scalar()?;
                    (self.flagged, self.deserted) =
                        (reason.ends_with(b"B2"), reason.ends_with(b"B4"));
                }
                b"err" => self.err = integer(value.scalar()?),
                b"tag" => self.tag = integer(value.scalar()?),
                b"nentries" => self.nentries = integer(value.scalar()?),
                b"wtime" => self.wtime = duration(value.scalar()?),
                b"optime" => self.optime = duration(value.scalar()?),
                b"etime" => self.etime = duration(value.scalar()?),
                b"csn" => self.csn = Csn::parse(value.scalar()?),
                b"request_controls" => self.read_controls(value)?,
                b"notes" => read_notes(value, notes)?,
                b"header" => {
                    self.is_header = true;
                    value.skip()?;
                }
                _ => value.skip()?,
            }
            Ok(())
        })
    }

    fn read_controls(&mut self, controls: &mut Scanner<'a>) -> Result<(), Stop> {
        let (mut is_update_info, mut base64) = (false, None);
        controls.objects(|value, key| {
            match key {
                Some(b"oid") => is_update_info = value.scalar()? == UPDATE_INFO_OID,
                Some(b"value") => base64 = value.text()?,
                Some(_) => value.skip()?,
                None => (is_update_info, base64) = (false, None),
            }
            if let Some(text) = base64.take_if(|_| is_update_info) {
                self.offered_csn = csn_in_base64(text.raw);
            }
            Ok(())
        })
    }
}

fn read_notes(list: &mut Scanner<'_>, notes: &mut Vec<u8>) -> Result<(), Stop> {
    list.objects(|value, key| match key {
        Some(b"note") => {
            let note = value.scalar()?;
            if !notes.is_empty() {
                notes.push(b',');
            }
            notes.extend_from_slice(note);
            Ok(())
        }
        Some(_) => value.skip(),
        None => Ok(()),
    })
}

fn whole(text: Option<Text<'_>>) -> Option<Text<'_>> {
    text.filter(|text| !text.cut)
}

fn integer(text: &[u8]) -> Option<i64> {
    match text {
        [b'-', rest @ ..] => digits(rest).map(|number| -number),
        _ => digits(text),
    }
}
