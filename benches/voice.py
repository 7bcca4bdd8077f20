"""Transcription against pywhispercpp and faster-whisper: the same model, clips and threads, in turn, in one run."""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy
from faster_whisper import WhisperModel  # type: ignore[import-untyped,import-not-found,unused-ignore]
from pywhispercpp.model import Model  # type: ignore[import-untyped,import-not-found,unused-ignore]

ROOT = Path(__file__).parent.parent
TOOLS = ROOT / "target/tools"
DATA = Path("/usr/share/pocketsphinx/test/data")
THREADS = min(len(os.sched_getaffinity(0)), 4)
ROUNDS = 3
PROMPT = re.findall(r'const WORDS: &str =\s*"(.*)"', (ROOT / "src/voice/mod.rs").read_text())[0] + "."
# Spelling is not hearing: "Mr." is right for "mister", and "7" for "seven".
SPELLINGS = {"mr": "mister", "4": "four", "5": "five", "7": "seven", "8": "eight", "10": "ten"}


def words(text: str) -> list[str]:
    return [SPELLINGS.get(word, word) for word in re.findall(r"[a-z0-9']+", text.lower())]


def errors(truth: list[str], heard: list[str]) -> int:
    row = list(range(len(heard) + 1))
    for i, said in enumerate(truth, 1):
        above, row = row, [i]
        for j, word in enumerate(heard, 1):
            row.append(min(above[j] + 1, row[-1] + 1, above[j - 1] + (said != word)))
    return row[-1]


def clips(folder: Path) -> list[tuple[Path, Any, list[str]]]:
    """Each human clip as a 32 kbit/s Opus note, that note's samples, and what was said."""
    found = []
    for listing in (DATA / "librivox/transcription", DATA / "cards/cards.transcription"):
        for truth, name in re.findall(r"<s>(.*)</s> \((.*)\)", listing.read_text()):
            note = folder / f"{name}.ogg"
            ffmpeg = ["ffmpeg", "-v", "error", "-i"]
            subprocess.run(
                [*ffmpeg, f"{listing.parent / name}.wav", "-b:a", "32k", "-c:a", "libopus", note], check=True
            )
            raw = subprocess.check_output([*ffmpeg, note, "-ar", "16000", "-f", "f32le", "-"])
            found.append((note, numpy.frombuffer(raw, numpy.float32), words(truth)))
    return found


def main(hailer: str, home: Path) -> None:
    model = TOOLS / "ggml-base.bin"
    (home / "config.toml").write_text(f'[voice]\nmodel = "{model}"\nlanguage = "en"\nthreads = {THREADS}\n')
    cpp = Model(str(model), n_threads=THREADS, redirect_whispercpp_logs_to=os.devnull, print_progress=False)
    faster = WhisperModel(str(TOOLS / "ct2-base"), compute_type="int8", cpu_threads=THREADS, local_files_only=True)

    def with_cpp(samples: Any) -> str:
        window = min(1500, max(512, -(-len(samples) // 320) + 128))
        settings: Any = {"audio_ctx": window, "no_timestamps": True, "greedy": {"best_of": 1}, "no_context": True}
        return " ".join(part.text for part in cpp.transcribe(samples, language="en", initial_prompt=PROMPT, **settings))

    def with_faster(samples: Any) -> str:
        parts, _ = faster.transcribe(
            samples, language="en", beam_size=1, initial_prompt=PROMPT, without_timestamps=True
        )
        return " ".join(part.text for part in parts)

    peers: dict[str, Callable[[Any], str]] = {"pywhispercpp": with_cpp, "faster-whisper": with_faster}
    times: dict[str, list[float]] = {name: [] for name in ["hailer", "hailer, whole process", *peers]}
    wrong = dict.fromkeys(times, 0)
    all_clips = clips(home) * ROUNDS
    for note, samples, truth in all_clips:
        started = time.perf_counter()
        ours = json.loads(subprocess.check_output([hailer, "transcribe", "--json", note], env={"HAILER_HOME": home}))
        results = {"hailer": (ours["seconds"], ours["text"])}
        results["hailer, whole process"] = (time.perf_counter() - started, ours["text"])
        for name, peer in peers.items():
            started = time.perf_counter()
            text = peer(samples)
            results[name] = (time.perf_counter() - started, text)
        for name, (seconds, text) in results.items():
            times[name].append(seconds)
            wrong[name] += errors(truth, words(text))
        if "-v" in sys.argv:
            print(results)

    total = sum(len(clip[2]) for clip in all_clips)
    print(
        f"| {THREADS} threads, {total // ROUNDS} words | Median | hailer's time as a share | Word errors |\n|---|---|---|---|"
    )
    for name, theirs in times.items():
        share = statistics.median(a / b for a, b in zip(times["hailer"], theirs))
        print(f"| {name} | {statistics.median(theirs):.2f} s | {share:.2f} | {wrong[name] / total:.1%} |")


with tempfile.TemporaryDirectory() as folder:
    main(sys.argv[1], Path(folder))
