"""Trains the small network that reads a subject and its faces from DINOv2's features.

    python tests/training/subject_head.py FOLDER

It needs torch and transformers, and takes a quarter of an hour on two cores. FOLDER holds pictures
as NAME.jpg. NAME.png, if there is one, is white on the subject. NAME.json lists each face as the x
and y of its middle, its width, and the x and y of its nose, in pixels.
"""

import json
import random
import sys
from pathlib import Path

import numpy as np
import torch
from PIL import Image
from safetensors.torch import save_file
from torch import nn
from torch.nn import functional
from views import described

from stippler.pipeline.subject.head import CELLS, DILATIONS, WEIGHTS

WIDTH, EPOCHS, BATCH, RATE, DECAY, DROPOUT = 64, 14, 6, 2e-3, 0.1, 0.15
NOSE = 0.07  # of a face's width: the spread of the mark on its nose


class Head(nn.Module):
    """As `stippler.pipeline.subject.head` runs it."""

    def __init__(self, patch, whole):
        super().__init__()
        self.patch, self.whole = nn.Linear(patch, WIDTH), nn.Linear(whole, WIDTH)
        self.near = nn.ModuleList(nn.Conv2d(WIDTH, WIDTH, 3, 1, d, d) for d in DILATIONS)
        self.far = nn.ModuleList(nn.Linear(WIDTH, WIDTH) for _ in DILATIONS)
        self.out = nn.Linear(WIDTH, 2 * CELLS**2 + 4)

    def forward(self, patches, whole):
        patches, whole = (functional.dropout(e, DROPOUT, self.training) for e in (patches, whole))
        x = (self.patch(patches) + self.whole(whole)[:, None, None] / 4) / 4
        for near, far in zip(self.near, self.far, strict=True):
            active = x.relu()
            x = x + near(active.permute(0, 3, 1, 2)).permute(0, 2, 3, 1)
            x = x + far(active.mean((1, 2), keepdim=True))
        return self.out(x.relu()).permute(0, 3, 1, 2).float()


def labelled(view):
    """With what the head should give, and where that is known."""
    path, (left, top, right, bottom) = view["path"], view["box"]
    rows, columns = view["patches"].shape[:2]
    shape, scale = (rows * CELLS, columns * CELLS), columns / (right - left)
    has_mask, labels = path.with_suffix(".png").exists(), path.with_suffix(".json")
    mask = np.zeros(shape)
    if has_mask:
        part = Image.open(path.with_suffix(".png")).resize(shape[::-1], Image.BOX, view["box"])
        mask = np.asarray(part)[:, :: -1 if view["is_mirrored"] else 1] / 255
    y, x = np.indices((rows, columns)) + 0.5
    fine_y, fine_x = (np.indices(shape) + 0.5) / CELLS
    noses, faces = np.zeros(shape), np.zeros((4, rows, columns))
    for middle_x, middle_y, width, nose_x, nose_y in (
        json.loads(labels.read_text()) if labels.exists() else []
    ):
        xs = (np.array([middle_x, nose_x]) - left) * scale
        xs = columns - xs if view["is_mirrored"] else xs
        ys, width = (np.array([middle_y, nose_y]) - top) * rows / (bottom - top), width * scale
        spread = max(NOSE * width, 0.3)
        noses += np.exp(-((fine_x - xs[1]) ** 2 + (fine_y - ys[1]) ** 2) / (2 * spread**2))
        inside = np.hypot(x - xs[0], (y - ys[0]) / 1.15) < max(width / 2, 0.75)
        votes = np.array(
            [x * 0 + 1, (xs[0] - x) / width, (ys[0] - y) / width, x * 0 + np.log(width)]
        )
        faces[:, inside] = votes[:, inside]
    # A subject whose faces are not listed may have some all the same.
    known = labels.exists() | (mask.reshape(rows, CELLS, columns, CELLS).max((1, 3)) == 0)
    wanted = (mask, has_mask, noses.clip(0, 1), faces, known)
    return [view["patches"], view["whole"], *(torch.tensor(np.float32(e)) for e in wanted)]


def loss_of(found, mask, has_mask, noses, faces, known):
    def surprise(logits, wanted):
        return functional.binary_cross_entropy_with_logits(logits, wanted, reduction="none")

    subject, nose = functional.pixel_shuffle(found[:, : 2 * CELLS**2], CELLS).unbind(1)
    shares, is_face = subject.sigmoid(), faces[:, 0]
    both, either = (shares * mask).sum((1, 2)), (shares + mask - shares * mask).sum((1, 2))
    of_subject = surprise(subject, mask).mean((1, 2)) + 1 - both / (either + 1)
    on_face = is_face.repeat_interleave(CELLS, 1).repeat_interleave(CELLS, 2)
    misses = functional.smooth_l1_loss(found[:, -3:], faces[:, 1:], beta=0.1, reduction="none")
    return (
        (of_subject * has_mask).mean()
        + 2 * (surprise(found[:, -4], is_face) * known).mean()
        + ((surprise(nose, noses) * on_face).sum((1, 2)) / (on_face.sum((1, 2)) + 1)).mean()
        + 0.5 * ((misses.sum(1) * is_face).sum((1, 2)) / (is_face.sum((1, 2)) + 1)).mean()
    )


def train(views):
    by_shape = {}
    for view in views:
        by_shape.setdefault(view["patches"].shape, []).append(labelled(view))
    batches = []
    for _ in range(EPOCHS):
        shuffled = (random.sample(each, len(each)) for each in by_shape.values())
        some = [each[at : at + BATCH] for each in shuffled for at in range(0, len(each), BATCH)]
        batches += random.sample(some, len(some))
    head = Head(views[0]["patches"].shape[-1], len(views[0]["whole"]))
    optimiser = torch.optim.AdamW(head.parameters(), RATE, weight_decay=DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, RATE, len(batches), pct_start=0.1)
    for batch in batches:
        patches, whole, *wanted = map(torch.stack, zip(*batch, strict=True))
        with torch.autocast("cpu"):
            found = head(patches, whole)
        optimiser.zero_grad()
        (loss_of(found, *wanted) * len(batch) / BATCH).backward()
        nn.utils.clip_grad_norm_(head.parameters(), 1)
        optimiser.step()
        schedule.step()
    save_file({name: each.half() for name, each in head.state_dict().items()}, WEIGHTS)


if __name__ == "__main__":
    random.seed(0)
    torch.manual_seed(0)
    train(list(described(sorted(Path(sys.argv[1]).glob("*.jpg")), np.random.default_rng(0))))
