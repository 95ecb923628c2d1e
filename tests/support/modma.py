"""Files in MODMA's real layouts, filled with noise."""

import struct

import numpy as np
import openpyxl

FOLDER_128 = "EEG_128channels_resting_lanzhou_2015"
FOLDER_3 = "EEG_3channels_resting_lanzhou_2015"
_NAMES = ("{}rest 20150416 1017..mat", "{}_rest 20150619 1653.mat", "{} 20150805 1730.mat.mat")
_HEADERS = ["subject id", "type", "age", "gender", "education\uff08years\uff09", "PHQ-9", "CTQ-SF"]


def subject_ids(depressed, healthy):
    controls = [f"020{2 + i % 2}{i + 1:04}" for i in range(healthy)]
    return [f"0201{i + 1:04}" for i in range(depressed)] + controls


def write_workbook(folder, ids, types=None):
    book = openpyxl.Workbook()
    book.active.append([*_HEADERS, "LES", "SSRS", "GAD-7", "PSQI", None, None])
    for i, subject in enumerate(ids):
        group = (types or {}).get(subject, "MDD" if subject.startswith("0201") else "HC")
        legend = "PHQ-9: Patient Health Questionnaire" if i == 0 else None
        cell = subject if i % 2 else int(subject)
        book.active.append(
            [cell, group, 20 + i, "FM"[i % 2], 12, 9, 40, -3, 30, 5, 6, None, legend]
        )
    book.save(folder / f"subjects_information_{folder.name}.xlsx")


def write_big_endian_mat(path, variables):
    """SciPy writes only this machine's byte order."""

    def element(kind, payload):
        return struct.pack(">II", kind, len(payload)) + payload + bytes(-len(payload) % 8)

    with path.open("wb") as file:
        file.write(b"MATLAB 5.0 MAT-file".ljust(124) + b"\x01\x00MI")
        for name, value in variables.items():
            value = np.atleast_2d(value)
            header = element(6, struct.pack(">II", 6, 0)) + element(
                5, struct.pack(">ii", *value.shape)
            )
            body = element(1, name.encode()) + element(9, value.astype(">f8").tobytes("F"))
            file.write(element(14, header + body))


def modma128_signal(subject, seconds):
    rng = np.random.default_rng(int(subject))
    time = np.arange(round(250 * seconds)) / 250
    data = rng.standard_normal((129, len(time))) * rng.uniform(8, 12, (129, 1))
    data += rng.uniform(-10_000, 10_000, (129, 1)) + 40 * np.sin(2 * np.pi * 50 * time)
    data[128] = 0
    return data


def write_modma128(parent, depressed=3, healthy=3, seconds=11):
    folder = parent / FOLDER_128
    folder.mkdir(parents=True)
    ids = subject_ids(depressed, healthy)
    for i, subject in enumerate(ids):
        impedances = {"Impedances_0": np.ones((129, 1))} if i % 3 else {}
        signal = {f"a{subject}rest_20150416_1017mat": modma128_signal(subject, seconds)}
        path = folder / _NAMES[i % 3].format(subject)
        write_big_endian_mat(path, {**impedances, **signal, "samplingRate": 250.0})
    write_workbook(folder, ids)
    (folder / "Methodology.pdf").write_bytes(b"%PDF")
    return folder


def modma3_signal(subject, seconds):
    return np.random.default_rng([3, int(subject)]).integers(-5000, 5000, (3, 250 * seconds))


def write_modma3(parent, depressed=3, healthy=3, seconds=11):
    folder = parent / FOLDER_3
    folder.mkdir(parents=True)
    ids = subject_ids(depressed, healthy)
    for subject in ids:
        unsigned = modma3_signal(subject, seconds).T % 2**32
        np.savetxt(folder / f"{subject}_still.txt", unsigned, "%d", "\t", "\r\n")
    write_workbook(folder, ids)
    return folder
