//! Writing Ogg/Opus (RFC 7845), with the libopus that is already here for decoding.

use super::audio::RATE;
use anyhow::{Result, ensure};
use ogg::{PacketWriteEndInfo, PacketWriter};
use opusic_sys::{OPUS_APPLICATION_VOIP, opus_encode_float, opus_encoder_create, opus_encoder_destroy};

/// 20 ms. Ogg counts it at 48 kHz, whatever the input's rate.
const FRAME: usize = RATE / 50;
const GRANULES: u64 = 960;
/// libopus's look-ahead, which a player skips.
const PRE_SKIP: u16 = 312;

pub fn encode(samples: &[f32]) -> Result<Vec<u8>> {
    let mut writer = PacketWriter::new(Vec::new());
    let head = [&b"OpusHead\x01\x01"[..], &PRE_SKIP.to_le_bytes(), &(RATE as u32).to_le_bytes(), &[0; 3]].concat();
    for header in [head, b"OpusTags\x06\0\0\0hailer\0\0\0\0".to_vec()] {
        writer.write_packet(header, 1, PacketWriteEndInfo::EndPage, 0)?;
    }
    let packets = packets(samples)?;
    let count = packets.len() as u64;
    for (packet, number) in packets.into_iter().zip(1..) {
        let end = match number {
            _ if number == count => PacketWriteEndInfo::EndStream,
            _ if number % 50 == 0 => PacketWriteEndInfo::EndPage,
            _ => PacketWriteEndInfo::NormalPacket,
        };
        writer.write_packet(packet, 1, end, number * GRANULES)?;
    }
    Ok(writer.into_inner())
}

fn packets(samples: &[f32]) -> Result<Vec<Vec<u8>>> {
    // SAFETY: plain arguments; libopus accepts a null pointer for the error code.
    let encoder = unsafe { opus_encoder_create(RATE as i32, 1, OPUS_APPLICATION_VOIP, std::ptr::null_mut()) };
    ensure!(!encoder.is_null(), "cannot start the Opus encoder");
    let encode = |chunk: &[f32]| {
        let (mut frame, mut packet) = ([0.0; FRAME], vec![0; 1275]);
        frame[..chunk.len()].copy_from_slice(chunk);
        // SAFETY: the encoder is live, and both lengths are those of the buffers.
        let length = unsafe {
            opus_encode_float(encoder, frame.as_ptr(), FRAME as i32, packet.as_mut_ptr(), packet.len() as i32)
        };
        packet.truncate(usize::try_from(length)?);
        Ok(packet)
    };
    let packets = samples.chunks(FRAME).map(encode).collect();
    // SAFETY: it is not used again.
    unsafe { opus_encoder_destroy(encoder) };
    packets
}
