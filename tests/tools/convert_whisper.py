"""Turns a float16 CTranslate2 Whisper folder into a whisper.cpp file. Usage: convert_whisper.py CT2_DIR OUT.bin"""

import io
import math
import struct
import sys
from pathlib import Path

Weights = dict[str, tuple[list[int], bytes]]


def read_ct2(path: Path) -> Weights:
    file = io.BytesIO(path.read_bytes())

    def number(kind: str) -> int:
        return int(struct.unpack("<" + kind, file.read(struct.calcsize(kind)))[0])

    def text() -> str:
        return file.read(number("H"))[:-1].decode()

    if number("I") != 6 or text() != "WhisperSpec":
        sys.exit("not a version 6 CTranslate2 Whisper model")
    number("I")
    weights: Weights = {}
    for _ in range(number("I")):
        name = text()
        shape = [number("I") for _ in range(number("B"))]
        dtype, size = number("B"), number("I")
        raw = file.read(size)
        if len(raw) != size or (shape and dtype != 4):
            sys.exit(f"{name}: cut short, or not float16")
        weights[name] = (shape, raw)
    return weights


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


def vocabulary(path: Path) -> list[bytes]:
    """The first 50,257 tokens as bytes, undoing GPT-2's printable-character mapping."""
    plain = [*range(33, 127), *range(161, 173), *range(174, 256)]
    back = {chr(b): b for b in plain}
    back.update({chr(256 + i): b for i, b in enumerate(b for b in range(256) if b not in plain)})
    return [bytes(back[c] for c in token) for token in path.read_text(encoding="utf-8").split("\n")[:50257]]


class Writer:
    def __init__(self, weights: Weights) -> None:
        self.weights, self.out = weights, bytearray()

    def ints(self, *values: int) -> None:
        self.out.extend(struct.pack(f"<{len(values)}i", *values))

    def tensor(self, name: str, key: str, part: int = 0, parts: int = 1) -> None:
        shape, raw = self.weights[key]
        size = len(raw) // parts
        shape, raw = [shape[0] // parts, *shape[1:]], raw[part * size : (part + 1) * size]
        wide = len(shape) == 1 or "positional" in name
        if wide:
            raw = struct.pack(f"<{size // 2}f", *struct.unpack(f"<{size // 2}e", raw))
        if ".conv" in name and len(shape) == 1:
            shape.append(1)
        self.ints(len(shape), len(name), 0 if wide else 1, *reversed(shape))
        self.out.extend(name.encode() + raw)

    def norm(self, name: str, key: str) -> None:
        self.tensor(name + ".weight", key + "/layer_norm/gamma")
        self.tensor(name + ".bias", key + "/layer_norm/beta")

    def linear(self, name: str, key: str, *cut: int) -> None:
        self.tensor(name + ".weight", key + "/weight", *cut)
        if not name.endswith(".key"):
            self.tensor(name + ".bias", key + "/bias", *cut)

    def layers(self, side: str) -> int:
        return sum(key.startswith(side) and key.endswith("ffn/linear_0/weight") for key in self.weights)

    def blocks(self, side: str) -> None:
        for i in range(self.layers(side)):
            name, key = f"{side}.blocks.{i}.", f"{side}/layer_{i}/"
            self.norm(name + "mlp_ln", key + "ffn")
            self.linear(name + "mlp.0", key + "ffn/linear_0")
            self.linear(name + "mlp.2", key + "ffn/linear_1")
            self.norm(name + "attn_ln", key + "self_attention")
            for j, kind in enumerate(("query", "key", "value")):
                self.linear(name + "attn." + kind, key + "self_attention/linear_0", j, 3)
            self.linear(name + "attn.out", key + "self_attention/linear_1")
            if side == "decoder":
                self.norm(name + "cross_attn_ln", key + "attention")
                self.linear(name + "cross_attn.query", key + "attention/linear_0")
                for j, kind in enumerate(("key", "value")):
                    self.linear(name + "cross_attn." + kind, key + "attention/linear_1", j, 2)
                self.linear(name + "cross_attn.out", key + "attention/linear_2")


def convert(folder: Path) -> bytes:
    weights = read_ct2(folder / "model.bin")
    writer = Writer(weights)
    bands = weights["encoder/conv1/weight"][0][1]
    writer.ints(0x67676D6C, weights["decoder/embeddings/weight"][0][0])
    for side in ("encoder", "decoder"):
        heads = struct.unpack("<h", weights[side + "/num_heads"][1])[0]
        writer.ints(*weights[side + "/position_encodings/encodings"][0], heads, writer.layers(side))
    writer.ints(bands, 1, bands, 201)
    writer.out.extend(mel_filters(bands))
    tokens = vocabulary(folder / "vocabulary.txt")
    writer.ints(len(tokens))
    for token in tokens:
        writer.ints(len(token))
        writer.out.extend(token)
    for side in ("decoder", "encoder"):
        writer.tensor(side + ".positional_embedding", side + "/position_encodings/encodings")
    writer.tensor("decoder.token_embedding.weight", "decoder/embeddings/weight")
    writer.blocks("decoder")
    writer.norm("decoder.ln", "decoder")
    writer.linear("encoder.conv1", "encoder/conv1")
    writer.linear("encoder.conv2", "encoder/conv2")
    writer.blocks("encoder")
    writer.norm("encoder.ln_post", "encoder")
    return bytes(writer.out)


Path(sys.argv[2]).write_bytes(convert(Path(sys.argv[1])))
