//! A zip archive, whose members are read in place, several at a time.

use std::collections::BTreeMap;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::Bundle;
use crate::binary::{Bytes, Stored, guarded};
use crate::source::Origin;
use crate::{Error, ReadOptions, Result, Source, limits};

pub(crate) struct Archive {
    name: String,
    pub(crate) file: Stored,
    members: BTreeMap<String, Member>,
}

struct Member {
    start: u64,
    packed: u64,
    size: u64,
    checksum: u32,
    /// `None` if it is encrypted.
    method: Option<CompressionMethod>,
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::syntax(format!("the zip archive or spreadsheet is damaged or cut short: {cause}"))
}

/// The name in a header, given where in it the length and the name are.
fn name_at(file: &Stored, header: u64, length: u64, name: u64) -> io::Result<Vec<u8>> {
    let (mut file, mut size) = (file.clone(), [0; 2]);
    file.seek(SeekFrom::Start(header.saturating_add(length)))?;
    file.read_exact(&mut size)?;
    let mut bytes = vec![0; u16::from_le_bytes(size).into()];
    file.seek(SeekFrom::Start(header.saturating_add(name)))?;
    file.read_exact(&mut bytes).map(|()| bytes)
}

impl Archive {
    pub(crate) fn new(name: &str, file: Stored) -> Result<Self> {
        let members = guarded("zip", || {
            let mut zip = ZipArchive::new(BufReader::new(file.clone())).map_err(damaged)?;
            if zip.len() > limits::FILES {
                return Err(Error::limit(limits::FILES, "files in an archive"));
            }
            let mut members = BTreeMap::new();
            for at in 0..zip.len() {
                let entry = zip.by_index_raw(at).map_err(damaged)?;
                let member = Member {
                    start: entry.data_start().unwrap_or_default(),
                    packed: entry.compressed_size(),
                    size: entry.size(),
                    checksum: entry.crc32(),
                    method: (!entry.encrypted()).then(|| entry.compression()),
                };
                // No checksum covers a name, but it is written twice.
                if name_at(&file, entry.header_start(), 26, 30)?
                    != name_at(&file, entry.central_header_start(), 28, 46)?
                {
                    return Err(damaged("a member has two names"));
                }
                if entry.is_file() {
                    members.insert(entry.name().map_err(damaged)?.replace('\\', "/"), member);
                }
            }
            Ok(members)
        })?;
        // Members that share their bytes would multiply what the archive unpacks to.
        let packed = members.values().fold(0, |sum: u64, member| sum.saturating_add(member.packed));
        if packed > file.len() {
            return Err(damaged("its members are larger than it is"));
        }
        Ok(Self { name: name.to_owned(), file, members })
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.members.keys().map(String::as_str)
    }

    pub(crate) fn is_workbook(&self) -> bool {
        self.members.contains_key("[Content_Types].xml")
    }

    /// A member, which gives an error rather than other bytes than the directory promises.
    pub(crate) fn source(self: &Arc<Self>, name: &str, options: &ReadOptions) -> Result<Source> {
        let shown: String = name.chars().filter(|c| !c.is_control()).collect();
        let shown = format!("{}/{shown}", self.name);
        let member = self.members.get(name).ok_or_else(|| damaged("a member is missing"))?;
        let bytes = self.unpack(member).map_err(|error| error.in_file(&shown))?;
        let mut source = Source::sized(shown, bytes, Some(member.size), options);
        source.origin = Origin::Member(Bundle::Archive(self.clone()), name.to_owned());
        Ok(source)
    }

    fn unpack(&self, member: &Member) -> Result<Bytes> {
        limits::check_unpacked(member.size, member.packed)?;
        let mut file = self.file.clone();
        file.seek(SeekFrom::Start(member.start))?;
        let packed = file.take(member.packed);
        let bytes: Bytes = match member.method {
            Some(CompressionMethod::STORE) => Box::new(packed),
            Some(CompressionMethod::DEFLATE) => Box::new(DeflateDecoder::new(packed)),
            Some(_) => {
                return Err(Error::unsupported("it is not compressed with deflate; unpack it"));
            }
            None => return Err(Error::unsupported("it is encrypted; unpack it")),
        };
        Ok(Box::new(Checked {
            bytes: CrcReader::new(bytes),
            left: member.size,
            checksum: member.checksum,
        }))
    }
}

struct Checked {
    bytes: CrcReader<Bytes>,
    left: u64,
    checksum: u32,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let fail = |cause: &dyn std::fmt::Display| {
            io::Error::new(io::ErrorKind::InvalidData, format!("the archive is damaged: {cause}"))
        };
        let count = self.bytes.read(buffer).map_err(|error| fail(&error))?;
        let left = self.left.checked_sub(count as u64);
        self.left = left.ok_or_else(|| fail(&"it unpacks to more than it declares"))?;
        if self.left > 0 && count == 0 && !buffer.is_empty() {
            return Err(fail(&"it unpacks to less than it declares"));
        }
        if self.left == 0 && self.bytes.crc().sum() != self.checksum {
            return Err(fail(&"it fails its checksum"));
        }
        Ok(count)
    }
}
