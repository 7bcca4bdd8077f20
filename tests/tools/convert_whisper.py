"""Fetches a Whisper model from Hugging Face, and writes it as a whisper.cpp file or as a CTranslate2 folder.

Usage: convert_whisper.py ggml|ct2 REPOSITORY OUT
"""

import json
import math
import shutil
import struct
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy
from huggingface_hub import hf_hub_download

# The tokens that stand for text. Those after them mark languages, tasks and times.
TEXT_TOKENS = 50257


class Model:
    def __init__(self, repository: str, cache: str) -> None:
        self.repository, self.cache = repository, cache
        self.config = self.json("config.json")
        # A safetensors file is the length of its index, that index as JSON, and then the numbers.
        data = self.file("model.safetensors").read_bytes()
        start = 8 + int.from_bytes(data[:8], "little")
        self.index, self.data = json.loads(data[8:start]), memoryview(data)[start:]

    def file(self, name: str) -> Path:
        return Path(hf_hub_download(self.repository, name, cache_dir=self.cache))

    def json(self, name: str) -> Any:
        return json.loads(self.file(name).read_bytes())

    def __getitem__(self, key: str) -> Any:
        """OpenAI trained in float16, so narrowing the published float32 loses nothing."""
        entry = self.index["model." + key]
        if entry["dtype"] != "F32":
            sys.exit(f"{key} is not float32")
        start, end = entry["data_offsets"]
        return numpy.frombuffer(self.data[start:end], "<f4").reshape(entry["shape"]).astype("<f2")

    def tokens(self) -> list[str]:
        ids = self.json("vocab.json") | self.json("added_tokens.json")
        return sorted(ids, key=ids.get)


def mel_filters(bands: int) -> bytes:
    """Slaney filter bank for 16 kHz and a 400-point FFT, rounded to f32 twice as upstream's is."""
    linear, step = 200 / 3, math.log(6.4) / 27
    knee = 1000 / linear
    top = knee + math.log(8) / step
    mels = (i * (top / (bands + 1)) for i in range(bands + 2))
    hz = [m * linear if m < knee else 1000 * math.exp(step * (m - knee)) for m in mels]
    values = []
    for low, middle, high in zip(hz, hz[1:], hz[2:]):
        for k in range(201):
            weight = min((40 * k - low) / (middle - low), (high - 40 * k) / (high - middle))
            rounded = struct.unpack("f", struct.pack("f", weight))[0]
            values.append(rounded * (2 / (high - low)) if weight > 1e-9 else 0.0)
    return struct.pack(f"<{len(values)}f", *values)


def as_bytes(tokens: list[str]) -> list[bytes]:
    """Undoes GPT-2's mapping of bytes to printable characters."""
    plain = [*range(33, 127), *range(161, 173), *range(174, 256)]
    back = {chr(b): b for b in plain}
    back.update({chr(256 + i): b for i, b in enumerate(b for b in range(256) if b not in plain)})
    return [bytes(back[c] for c in token) for token in tokens]


class Ggml:
    """Tensors go in the order of OpenAI's checkpoints, so that the file equals whisper.cpp's own, byte for byte."""

    def __init__(self, model: Model) -> None:
        self.model, self.out = model, bytearray()

    def ints(self, *values: int) -> None:
        self.out.extend(struct.pack(f"<{len(values)}i", *values))

    def tensor(self, name: str, key: str) -> None:
        values = self.model[key]
        wide = values.ndim == 1 or "positional" in name
        if ".conv" in name and values.ndim == 1:
            values = values.reshape(-1, 1)
        self.ints(values.ndim, len(name), 0 if wide else 1, *reversed(values.shape))
        self.out.extend(name.encode() + values.astype("<f4" if wide else "<f2").tobytes())

    def layer(self, name: str, key: str) -> None:
        self.tensor(name + ".weight", key + ".weight")
        if not name.endswith(".key"):
            self.tensor(name + ".bias", key + ".bias")

    def attention(self, name: str, key: str) -> None:
        self.layer(name + "_ln", key + "_layer_norm")
        for ours, theirs in (("query", "q"), ("key", "k"), ("value", "v"), ("out", "out")):
            self.layer(f"{name}.{ours}", f"{key}.{theirs}_proj")

    def blocks(self, side: str) -> None:
        for i in range(self.model.config[side + "_layers"]):
            name, key = f"{side}.blocks.{i}.", f"{side}.layers.{i}."
            self.layer(name + "mlp_ln", key + "final_layer_norm")
            self.layer(name + "mlp.0", key + "fc1")
            self.layer(name + "mlp.2", key + "fc2")
            self.attention(name + "attn", key + "self_attn")
            if side == "decoder":
                self.attention(name + "cross_attn", key + "encoder_attn")

    def write(self, path: Path) -> None:
        config = self.model.config
        bands = config["num_mel_bins"]
        self.ints(0x67676D6C, config["vocab_size"])
        for side in ("encoder", "decoder"):
            shape = self.model[side + ".embed_positions.weight"].shape
            self.ints(*shape, config[side + "_attention_heads"], config[side + "_layers"])
        self.ints(bands, 1, bands, 201)
        self.out.extend(mel_filters(bands))
        self.ints(TEXT_TOKENS)
        for token in as_bytes(self.model.tokens()[:TEXT_TOKENS]):
            self.ints(len(token))
            self.out.extend(token)
        for side in ("decoder", "encoder"):
            self.tensor(side + ".positional_embedding", side + ".embed_positions.weight")
        self.tensor("decoder.token_embedding.weight", "decoder.embed_tokens.weight")
        self.blocks("decoder")
        self.layer("decoder.ln", "decoder.layer_norm")
        self.layer("encoder.conv1", "encoder.conv1")
        self.layer("encoder.conv2", "encoder.conv2")
        self.blocks("encoder")
        self.layer("encoder.ln_post", "encoder.layer_norm")
        path.write_bytes(self.out)


class Ct2:
    """CTranslate2's own converter needs torch, so this fills in its description of the model directly."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def norm(self, spec: Any, key: str) -> None:
        spec.gamma, spec.beta = self.model[key + ".weight"], self.model[key + ".bias"]

    def linear(self, spec: Any, *keys: str) -> None:
        """Several layers are joined into one. Attention's key has no bias, so it gets zeros."""
        weights = [self.model[key + ".weight"] for key in keys]
        zeros = numpy.zeros(len(weights[0]), "<f2")
        spec.weight = numpy.concatenate(weights)
        spec.bias = numpy.concatenate([zeros if "k_proj" in key else self.model[key + ".bias"] for key in keys])

    def attention(self, spec: Any, key: str, *groups: str) -> None:
        self.norm(spec.layer_norm, key + "_layer_norm")
        for linear, group in zip(spec.linear, groups, strict=True):
            self.linear(linear, *(f"{key}.{part}_proj" for part in group.split()))

    def side(self, spec: Any, side: str) -> None:
        spec.position_encodings.encodings = self.model[side + ".embed_positions.weight"]
        self.norm(spec.layer_norm, side + ".layer_norm")
        for i, layer in enumerate(spec.layer):
            key = f"{side}.layers.{i}."
            self.norm(layer.ffn.layer_norm, key + "final_layer_norm")
            self.linear(layer.ffn.linear_0, key + "fc1")
            self.linear(layer.ffn.linear_1, key + "fc2")
            self.attention(layer.self_attention, key + "self_attn", "q k v", "out")
            if side == "decoder":
                self.attention(layer.attention, key + "encoder_attn", "q", "k v", "out")

    def write(self, folder: Path) -> None:
        from ctranslate2.specs import WhisperSpec  # type: ignore[import-untyped,import-not-found,unused-ignore]

        config, generation = self.model.config, self.model.json("generation_config.json")
        spec = WhisperSpec(
            *(config[f"{side}_{what}"] for side in ("encoder", "decoder") for what in ("layers", "attention_heads"))
        )
        self.side(spec.encoder, "encoder")
        self.side(spec.decoder, "decoder")
        self.linear(spec.encoder.conv1, "encoder.conv1")
        self.linear(spec.encoder.conv2, "encoder.conv2")
        spec.decoder.embeddings.weight = spec.decoder.projection.weight = self.model["decoder.embed_tokens.weight"]
        spec.config.suppress_ids = generation["suppress_tokens"]
        spec.config.suppress_ids_begin = generation["begin_suppress_tokens"]
        spec.config.alignment_heads = generation["alignment_heads"]
        spec.config.lang_ids = sorted(generation["lang_to_id"].values())
        spec.register_vocabulary(self.model.tokens())
        spec.validate()
        spec.optimize(quantization="float16")
        folder.mkdir(exist_ok=True)
        spec.save(str(folder))
        shutil.copyfile(self.model.file("tokenizer.json"), folder / "tokenizer.json")


def main(kind: str, repository: str, out: str) -> None:
    with tempfile.TemporaryDirectory() as cache:
        model = Model(repository, cache)
        writer = Ct2(model) if kind == "ct2" else Ggml(model)
        writer.write(Path(out))


if len(sys.argv) != 4 or sys.argv[1] not in ("ggml", "ct2"):
    sys.exit(__doc__)
main(*sys.argv[1:])
