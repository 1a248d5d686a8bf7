//! Takes the compression and the archives off a file.

use crate::archive::Archive;
use crate::candidate::Candidate;
use crate::decode::{Codec, MAGIC_LEN, Peeked, Stream};
use crate::log::Layers;
use crate::search::Search;
use crate::{Error, limits};

impl Search<'_> {
    /// Peels off one layer after another until an archive or text appears.
    pub fn unpack(&mut self, mut file: Candidate, bytes: Stream<'_>) -> Result<(), Error> {
        let mut layers = Layers::default();
        let mut bytes = Peeked::new(bytes, MAGIC_LEN);
        loop {
            let (codec, archive) = (Codec::detect(bytes.head()), Archive::detect(bytes.head()));
            if codec.is_none() && archive.is_none() {
                return self.examine(file, layers, bytes);
            }
            file.nesting += 1;
            if file.nesting > limits::NESTING {
                let limit = limits::NESTING;
                let reason = format!(
                    "packed over {limit} layers deep, which is the limit. Unpack the outer layers"
                );
                self.reject(&file.place.shown, reason, true);
                return Ok(());
            }
            if let Some(archive) = archive {
                file.stored = file.stored.filter(|_| layers.codecs.is_empty());
                return self.archive(archive, &file, Box::new(bytes), Search::unpack);
            }
            if let Some(codec) = codec {
                layers.codecs.push(codec);
                match codec.decoder(bytes, &file.meter) {
                    Ok(decoder) => bytes = Peeked::new(Box::new(decoder), MAGIC_LEN),
                    Err(error) => return self.unreadable(&file.place, &error),
                }
            }
        }
    }
}
