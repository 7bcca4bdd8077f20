//! Any audio file as 16 kHz mono, by what its bytes say.

use super::Fault;
use rubato::{Fft, FixedSync, Resampler, audioadapter_buffers::direct::InterleavedSlice};
use std::path::Path;
use symphonia::core::{
    codecs::registry::CodecRegistry,
    errors::Error,
    formats::{TrackType, probe::Hint},
    io::MediaSourceStream,
};

pub const RATE: usize = 16_000;

pub fn decode(file: &Path, max_seconds: u64) -> Result<Vec<f32>, Fault> {
    let source =
        std::fs::File::open(file).map_err(|error| Fault::Other(format!("cannot read {}: {error}", file.display())))?;
    let stream = MediaSourceStream::new(Box::new(source), Default::default());
    let probed = symphonia::default::get_probe().probe(&Hint::new(), stream, Default::default(), Default::default());
    let mut format = probed.map_err(|_| Fault::Broken)?;
    let mut codecs = CodecRegistry::new();
    symphonia::default::register_enabled_codecs(&mut codecs);
    codecs.register_audio_decoder::<symphonia_adapter_libopus::OpusDecoder>();
    let track = format.default_track(TrackType::Audio).ok_or(Fault::Broken)?;
    let parameters = track.codec_params.as_ref().and_then(|parameters| parameters.audio()).ok_or(Fault::Broken)?;
    let (track, mut decoder) =
        (track.id, codecs.make_audio_decoder(parameters, &Default::default()).map_err(|_| Fault::Broken)?);

    let (mut mono, mut frame, mut rate) = (Vec::new(), Vec::<f32>::new(), 0);
    loop {
        let packet = match format.next_packet() {
            Ok(Some(packet)) if packet.track_id == track => packet,
            Ok(Some(_)) => continue,
            // Streamed WebM and piped WAV end this way.
            Ok(None) | Err(Error::IoError(_)) => break,
            Err(_) => return Err(Fault::Broken),
        };
        let Ok(decoded) = decoder.decode(&packet) else { continue };
        let channels = decoded.spec().channels().count().max(1);
        rate = decoded.spec().rate() as usize;
        decoded.copy_to_vec_interleaved(&mut frame);
        mono.extend(frame.chunks(channels).map(|samples| samples.iter().sum::<f32>() / channels as f32));
        // The length that a file claims is only a claim.
        if mono.len() as u64 > max_seconds * rate as u64 {
            return Err(Fault::TooLong(max_seconds));
        }
    }
    if mono.is_empty() || !(4000..=192_000).contains(&rate) || mono.iter().any(|sample| !sample.is_finite()) {
        return Err(Fault::Broken);
    }
    if rate == RATE { Ok(mono) } else { resample(&mono, rate).ok_or(Fault::Broken) }
}

fn resample(samples: &[f32], rate: usize) -> Option<Vec<f32>> {
    let mut resampler = Fft::<f32>::new(rate, RATE, 1024, 1, FixedSync::Input).ok()?;
    Some(
        resampler
            .process_all(&InterleavedSlice::new(samples, 1, samples.len()).ok()?, samples.len(), None)
            .ok()?
            .take_data(),
    )
}
