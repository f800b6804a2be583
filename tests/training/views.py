"""Training examples: parts of labelled pictures, with DINOv2's features of them."""

import json

import numpy as np
import torch
from PIL import Image, ImageOps
from transformers import AutoModel

from stippler.pipeline.subject.vision import KEPT_LAYERS, PATCH, standardised

GREY = 0.2  # of the close views


def views_of(path, rng):
    """The whole picture, and a mirrored close view in which the subject may fill the frame."""
    picture = Image.open(path).convert("RGB")
    yield picture, (0, 0, *picture.size), False
    labels = path.with_suffix(".json")
    faces = json.loads(labels.read_text()) if labels.exists() else []
    if faces and rng.random() < 0.5:
        x, y, width, *_ = faces[rng.integers(len(faces))]
        box = np.array([x, y, x, y]) + width * rng.uniform(0.6, 2, 4) * [-1, -1, 1, 1.3]
    elif path.with_suffix(".png").exists():
        box = np.array(Image.open(path.with_suffix(".png")).point(lambda v: v > 127).getbbox())
        box = box + np.tile(box[2:] - box[:2], 2) * rng.uniform(-0.2, 0.3, 4) * [-1, -1, 1, 1]
    else:
        box = np.tile(picture.size, 2) * (rng.uniform(0, 0.15, 4) + [0, 0, 0.85, 0.85])
    box = tuple(np.clip(box, 0, np.tile(picture.size, 2)).astype(int).tolist())
    close = ImageOps.mirror(picture.crop(box))
    yield close.convert("L").convert("RGB") if rng.random() < GREY else close, box, True


@torch.no_grad()
def described(paths, rng):
    """It runs the model in PyTorch at half precision, which is twice as fast as ours."""
    model = AutoModel.from_pretrained("facebook/dinov2-small").eval().bfloat16()
    for path in paths:
        for view, box, is_mirrored in views_of(path, rng):
            colours = torch.tensor(standardised(view)).permute(2, 0, 1)[None].bfloat16()
            layers = model(colours, output_hidden_states=True).hidden_states
            tokens = torch.cat([model.layernorm(layers[n + 1][0]) for n in KEPT_LAYERS], dim=1)
            yield {
                "path": path,
                "box": box,
                "is_mirrored": is_mirrored,
                "patches": tokens[1:].reshape(colours.shape[2] // PATCH, -1, tokens.shape[1]),
                "whole": tokens[0, -model.config.hidden_size :].clone(),
            }
