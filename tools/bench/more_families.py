"""Families of other kinds: an LP, a small cone program, an estimator, dynamics that always change, and a lasso.

This file is also the pattern for one of your own, which `--families` loads.
"""

from pathlib import Path

import numpy as np

from families import Builder, Family

SPECS = Path(__file__).parent / "specs"


def battery(T: int, rng: np.random.Generator) -> Family:
    """Four days in closed loop, an hour a step, with forecasts that are revised every hour."""
    family = Family(SPECS / "battery.cvx", {"T": T})
    steps = 96
    phase = 2 * np.pi * np.arange(steps + T) / 24
    price = 0.25 + 0.12 * np.sin(phase - 2) + 0.05 * np.sin(2 * phase) + rng.normal(0, 0.01, phase.size)
    demand = 3 + 1.5 * np.sin(phase - 2.5) + rng.normal(0, 0.3, phase.size)
    stored, peak = 4.0, 0.0
    for hour in range(steps):
        ahead = slice(hour, hour + T)
        price[ahead] = np.abs(price[ahead] + rng.normal(0, 0.003, T))
        demand[ahead] = np.abs(demand[ahead] + rng.normal(0, 0.05, T))
        plan = family.record(price=price[ahead], demand=demand[ahead], stored_now=stored, peak_so_far=peak)
        stored = plan["stored"][1]
        peak = 0.0 if hour % 24 == 23 else max(peak, demand[hour] + plan["charge"][0] - plan["discharge"][0])
    return family


def grasp_matrix(normals: np.ndarray) -> np.ndarray:
    """The wrench on a unit ball for a unit force along each axis of each contact, given the inward normals."""
    blocks = []
    for normal in normals:
        tangent = np.cross(normal, [0, 0, 1])
        tangent /= np.linalg.norm(tangent)
        frame = np.column_stack([tangent, np.cross(normal, tangent), normal])
        blocks.append(np.vstack([frame, np.cross(-normal, frame, axis=0)]))
    return np.hstack(blocks)


def grasp(N: int, rng: np.random.Generator) -> Family:
    """A ball is swung about for 100 steps, and the fingers take a new hold every 20."""
    family = Family(SPECS / "grasp.cvx", {"N": N})
    shake = np.zeros(6)
    for k in range(100):
        changes: dict[str, object] = {}
        if k % 20 == 0:
            around = 2 * np.pi * (np.arange(N) + rng.uniform(-0.2, 0.2, N)) / N
            normals = np.column_stack([np.cos(around), np.sin(around), rng.uniform(-0.3, 0.3, N)])
            normals /= np.linalg.norm(normals, axis=1, keepdims=True)
            changes = {"G": grasp_matrix(normals), "friction": rng.uniform(0.5, 0.8)}
        shake = 0.9 * shake + rng.normal(0, 0.1, 6)
        family.record(**changes, wrench=shake + 3 * np.array([np.sin(k / 15), 0, np.cos(k / 15), 0, 0, 0]))
    return family


def estimator(T: int, rng: np.random.Generator) -> Family:
    """A window slides over 100 fixes, one in ten of which is far out. Each estimate gives the next prior."""
    family = Family(SPECS / "estimator.cvx", {"T": T})
    steps, dt = 100, 0.2
    velocity = np.cumsum(dt * np.clip(rng.normal(0, 0.8, (2, steps + T)), -1, 1), axis=1)
    fixes = np.cumsum(dt * velocity, axis=1) + rng.normal(0, 0.15, velocity.shape)
    fixes += (rng.random(steps + T) < 0.1) * rng.normal(0, 3, fixes.shape)
    prior = np.zeros(4)
    for k in range(steps):
        prior = family.record(fixes=fixes[:, k : k + T], prior=prior)["X"][:, 1]
    return family


def vehicle(H: int, rng: np.random.Generator) -> Family:
    """Lane keeping in closed loop: 100 steps of changing speed and curvature, with a shove every 25."""
    family = Family(SPECS / "vehicle.cvx", {"H": H})
    steps, dt, wheelbase = 100, 0.1, 2.7
    time = dt * np.arange(steps + H)
    speed = 8 + 2 * np.sin(0.4 * time + rng.uniform(0, 6))
    bend = 0.09 * np.sin(0.9 * time + rng.uniform(0, 6)) + 0.03 * np.sin(2.3 * time)
    feedforward = np.vstack([np.gradient(speed, dt), np.arctan(wheelbase * bend)])
    A, B = np.tile(np.eye(4), (time.size, 1, 1)), np.zeros((time.size, 4, 2))
    A[:, 0, 1], A[:, 1, 0] = dt * speed * bend, -dt * speed * bend
    A[:, 0, 3], A[:, 1, 2], A[:, 2, 3] = dt, dt * speed, dt * bend
    B[:, 3, 0], B[:, 2, 1] = dt, dt * speed / (wheelbase * np.cos(feedforward[1]) ** 2)
    drift = -np.einsum("kij,jk->ik", B, feedforward)
    x, u = np.zeros(4), feedforward[:, 0]
    for k in range(steps):
        if k % 25 == 0:
            x = x + rng.uniform(-1, 1, 4) * [1, 0.7, 0.15, 1]
        ahead = slice(k, k + H)
        u = family.record(
            A=A[ahead], B=B[ahead], drift=drift[:, ahead], feedforward=feedforward[:, ahead], start=x, last_input=u
        )["U"][:, 0]
        x = A[k] @ x + B[k] @ u + drift[:, k] + rng.normal(0, [0.01, 0.01, 0.004, 0.03])
    return family


def lasso(N: int, rng: np.random.Generator) -> Family:
    """A sparse signal drifts over 100 frames, and the dictionary is retrained every 50."""
    M = 3 * N // 2
    family = Family(SPECS / "lasso.cvx", {"N": N, "M": M})
    dictionary, source = rng.normal(0, M**-0.5, (M, N)), rng.normal(size=N)
    for k in range(100):
        changes: dict[str, object] = {}
        if k % 50 == 0:
            dictionary = dictionary + rng.normal(0, 0.02, dictionary.shape)
            changes = {"dictionary": dictionary, "sparsity": 0.3}
        source = 0.95 * source + rng.normal(0, 0.3, N)
        code = 3 * (source - np.clip(source, -1, 1))
        family.record(**changes, frame=dictionary @ code + rng.normal(0, 0.05, M))
    return family


FAMILIES: dict[str, Builder] = {
    "battery": battery,
    "grasp": grasp,
    "estimator": estimator,
    "vehicle": vehicle,
    "lasso": lasso,
}
