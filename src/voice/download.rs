//! Fetching a Whisper model: resumable, and checked before it is used.

use crate::{
    config::{Config, Paths, paths::create_private_dir},
    net,
};
use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};
use std::{
    fs::File,
    io::Write,
    path::{Path, PathBuf},
    time::Duration,
};

pub struct Model {
    pub name: &'static str,
    pub file: &'static str,
    pub bytes: u64,
    sha256: &'static str,
}

pub const DEFAULT: &Model = &MODELS[0];
pub const MODELS: [Model; 3] = [
    Model {
        name: "base",
        file: "ggml-base.bin",
        bytes: 147_951_465,
        sha256: "60ed5bc3dd14eea856493d334349b405782ddcaf0028d4b5df4088345fba2efe",
    },
    Model {
        name: "tiny.en",
        file: "ggml-tiny.en.bin",
        bytes: 77_704_715,
        sha256: "921e4cf8686fdd993dcd081a5da5b6c365bfde1162e72b08d75ac75289920b1f",
    },
    Model {
        name: "small",
        file: "ggml-small.bin",
        bytes: 487_601_967,
        sha256: "1be3a9b2063867b937e64e2ec7483364a79917e157fa98c5d94b5c1fffea987b",
    },
];
const TRIES: usize = 5;

impl Model {
    fn is_in(&self, file: &Path) -> bool {
        let mut hash = Sha256::new();
        File::open(file).and_then(|mut file| std::io::copy(&mut file, &mut hash)).is_ok()
            && hex::encode(hash.finalize()) == self.sha256
    }

    /// `progress` hears how many bytes there are so far.
    pub async fn download(&self, config: &Config, paths: &Paths, progress: impl Fn(u64)) -> Result<PathBuf> {
        let (whole, partial) = (paths.models().join(self.file), paths.models().join(format!("{}.part", self.file)));
        if self.is_in(&whole) {
            return Ok(whole);
        }
        create_private_dir(&paths.models())?;
        let mut backoff = net::Backoff::default();
        for tries_left in (0..TRIES).rev() {
            match self.resume(config, &partial, &progress).await {
                Ok(()) => break,
                Err(error) if tries_left == 0 => {
                    return Err(error.context("the download failed; run it again to resume, or set voice.mirror"));
                }
                Err(_) => tokio::time::sleep(backoff.next_delay()).await,
            }
        }
        if !self.is_in(&partial) {
            std::fs::remove_file(&partial)?;
            bail!("the download has the wrong checksum, so it was deleted; try again, or set another voice.mirror");
        }
        Ok(std::fs::rename(&partial, &whole).map(|()| whole)?)
    }

    async fn resume(&self, config: &Config, partial: &Path, progress: impl Fn(u64)) -> Result<()> {
        let mut file = File::options().append(true).create(true).open(partial)?;
        let mut have = file.metadata()?.len();
        if have >= self.bytes {
            return Ok(());
        }
        let mirror = &config.voice.mirror;
        // A mirror redirects to wherever it keeps the file.
        let client = net::direct_if_local(mirror, config.proxy.as_ref())?
            .tls_built_in_root_certs(true)
            .redirect(reqwest::redirect::Policy::limited(5));
        let request =
            client.read_timeout(Duration::from_secs(30)).build()?.get(mirror.join(&format!("/{}", self.file)));
        let request = if have > 0 { request.header("range", format!("bytes={have}-")) } else { request };
        let mut response = request.send().await.map_err(|error| net::cause(&error))?;
        ensure!(response.status().is_success(), "{} answered {}", mirror.0, response.status());
        if response.status() != 206 {
            have = file.set_len(0).map(|()| 0)?;
        }
        while let Some(chunk) =
            response.chunk().await.map_err(|error| net::cause(&error))?.filter(|_| have <= self.bytes)
        {
            file.write_all(&chunk).with_context(|| format!("cannot write {}", partial.display()))?;
            have += chunk.len() as u64;
            progress(have);
        }
        Ok(())
    }
}
