"""Writes small files as other programs do. Samples have shape (n_channels, n_times)."""

import struct

import edfio
import h5py
import mne
import numpy as np
from scipy.io import savemat


def write_edf(path, signals, annotations=None):
    """Each signal is its label, values, rate and unit."""
    is_bdf = path.suffix == ".bdf"
    make, limit = (edfio.BdfSignal, 2**23 - 4) if is_bdf else (edfio.EdfSignal, 2**15 - 4)
    ranges = {"physical_range": (-limit // 4, limit // 4), "digital_range": (-limit, limit)}
    made = [
        make(np.asarray(values, float), rate_hz, label=label, physical_dimension=unit, **ranges)
        if unit != "Boolean"
        else make.from_digital(np.asarray(values, np.int32 if is_bdf else np.int16), rate_hz, label=label)
        for label, values, rate_hz, unit in signals
    ]
    marks = annotations and [edfio.EdfAnnotation(*each) for each in annotations]
    (edfio.Bdf if is_bdf else edfio.Edf)(made, annotations=marks).write(path)
    return path


def write_gdf(path, names, values, rate_hz, events):
    """GDF 1.25, in records of a second. Each event is a sample number and a code."""
    n, n_records = len(names), values.shape[1] // rate_hz
    data = b"GDF 1.25" + b"X X".ljust(80) + b" " * 80 + b"2020010112000000"
    data += struct.pack("<q44xqIII", 256 * (n + 1), n_records, 1, 1, n)
    data += b"".join(name.encode().ljust(16) for name in names) + b" " * 80 * n + b"uV".ljust(8) * n
    data += b"".join(
        struct.pack(f"<{kind}", limit) * n for kind, limit in zip("ddqq", (-100, 100, -400, 400), strict=True)
    )
    data += b" " * 80 * n + struct.pack("<i", rate_hz) * n + struct.pack("<i", 3) * n + bytes(32 * n)
    data += (values * 4).reshape(n, n_records, rate_hz).transpose(1, 0, 2).astype("<i2").tobytes()
    positions, codes = np.array(events).T
    data += struct.pack("<B3sI", 1, rate_hz.to_bytes(3, "little"), len(events))
    path.write_bytes(data + (positions + 1).astype("<u4").tobytes() + codes.astype("<u2").tobytes())
    return path


def write_brainvision(path, names, values, rate_hz, markers):
    """Each marker is a sample number and a description."""
    lines = [
        "Brain Vision Data Exchange Header File Version 1.0",
        f"[Common Infos]\nCodepage=UTF-8\nDataFile={path.stem}.eeg\nMarkerFile={path.stem}.vmrk",
        f"DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels={len(names)}",
        f"SamplingInterval={1e6 / rate_hz:g}\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]",
        *(f"Ch{number}={name},,0.25,\N{MICRO SIGN}V" for number, name in enumerate(names, 1)),
    ]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    lines = ["Brain Vision Data Exchange Marker File, Version 1.0", "[Common Infos]\nCodepage=UTF-8"]
    lines += ["[Marker Infos]", "Mk1=New Segment,,1,1,0"]
    lines += [f"Mk{number}=Stimulus,{text},{index + 1},1,0" for number, (index, text) in enumerate(markers, 2)]
    path.with_suffix(".vmrk").write_text("\n".join(lines) + "\n", encoding="utf-8")
    path.with_suffix(".eeg").write_bytes((values.T * 4).astype("<i2").tobytes())
    return path


def write_fif(path, kinds, values, rate_hz, annotations=(), first_sample=0, bads=()):
    """``kinds`` maps each name to MNE's type. Values are in SI units."""
    info = mne.create_info(list(kinds), rate_hz, list(kinds.values()))
    info["bads"] = list(bads)
    raw = mne.io.RawArray(values, info, first_samp=first_sample, verbose="error")
    if annotations:
        raw.set_annotations(mne.Annotations(*zip(*annotations, strict=True)), verbose="error")
    raw.save(path, verbose="error")
    return path


def write_eeglab(path, names, values, rate_hz, events, apart=False):
    """Each event is a sample number and a type. With ``apart``, the samples are in a ``.fdt`` file."""
    if apart:
        path.with_suffix(".fdt").write_bytes(values.T.astype("<f4").tobytes())
    fields = {"nbchan": len(names), "pnts": values.shape[1], "trials": 1, "srate": float(rate_hz), "xmin": 0.0}
    fields["data"] = path.with_suffix(".fdt").name if apart else values
    fields["chanlocs"] = np.array([(name,) for name in names], [("labels", "O")])
    fields["event"] = np.array([(index + 1.0, name) for index, name in events], [("latency", "O"), ("type", "O")])
    savemat(path, {"EEG": fields}, appendmat=False)
    return path


def write_xdf(path, streams):
    """Each stream is its type, rate, channels (label and unit), times and values. Markers are a list of strings.

    A marker of several channels is a tuple.
    """

    def chunk(tag, body):
        return struct.pack("<BIH", 4, len(body) + 2, tag) + body

    def texts(marker):
        parts = (text.encode(errors="surrogateescape") for text in ([marker] if isinstance(marker, str) else marker))
        return b"".join(bytes([1, len(part)]) + part for part in parts)

    data = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for key, (kind, rate_hz, channels, times_s, values) in enumerate(streams, 1):
        is_text = isinstance(values, list)
        described = "".join(f"<channel><label>{name}</label><unit>{unit}</unit></channel>" for name, unit in channels)
        header = (
            f"<info><name>{kind}</name><type>{kind}</type><channel_count>{len(channels)}</channel_count>"
            f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{'string' if is_text else 'float32'}"
            f"</channel_format><desc><channels>{described}</channels></desc></info>"
        )
        data += chunk(2, struct.pack("<I", key) + header.encode())
        data += chunk(4, struct.pack("<Idd", key, times_s[0], 0.0))
        cells = list(map(texts, values)) if is_text else values.T.astype("<f4")
        rows = [struct.pack("<Bd", 8, time_s) + bytes(cell) for time_s, cell in zip(times_s, cells, strict=True)]
        for start in range(0, len(rows), 100):
            part = rows[start : start + 100]
            data += chunk(3, struct.pack("<IBI", key, 4, len(part)) + b"".join(part))
    path.write_bytes(data)
    return path


def write_snirf(path, values, times, stims, time_unit="s", compact=False, data_type=1):
    """One source, with two wavelengths at each detector. ``stims`` maps each name to onsets and durations."""
    rows = np.arange(len(values))
    columns = {"sourceIndex": rows * 0 + 1, "detectorIndex": rows // 2 + 1, "wavelengthIndex": rows % 2 + 1}
    columns["dataType"] = rows * 0 + data_type
    with h5py.File(path, "w") as file:
        nirs = file.create_group("nirs1" if compact else "nirs")
        nirs.update({"metaDataTags/TimeUnit": time_unit, "metaDataTags/LengthUnit": "mm"})
        nirs.update({"data1/dataTimeSeries": values.T, "data1/time": times, "probe/wavelengths": [760.0, 850.0]})
        nirs.update({"probe/sourcePos3D": [[-30.0, 0, 80]], "probe/detectorPos3D": [[-60.0, 0, 70]] * len(rows)})
        for name, column in columns.items():
            lists = {"s": column} if compact else dict(enumerate(column, 1))
            nirs.update({f"data1/measurementList{key}/{name}": value for key, value in lists.items()})
        for number, (name, stim) in enumerate(stims.items(), 1):
            nirs.update({f"stim{number}/name": name, f"stim{number}/data": [(*row, 1.0) for row in stim]})
    return path


def write_nirx(folder, values, rate_hz, triggers, aurora=False):
    """The pairs S1-D1 and S1-D2 at 760 and 850 nm, as NIRStar or Aurora saves them. A trigger is a frame and a code."""
    folder.mkdir()
    if aurora:
        files = {
            "_config.hdr": "[GeneralInfo]\nVersion=2021.9.0-5-g3eb32851\nDate=2021-10-01 10:00:00.000000\n"
            f"Sampling rate={rate_hz}\n[DataStructure]\nChannel indices=\n0-0, 0-1\n",
            "_config.json": "{}",
            "_description.json": '{"subject": "", "gender": "", "age": ""}',
            "_lsl.tri": "".join(f"2021-10-01T10:00:01.000000;{frame};{code}\n" for frame, code in triggers),
        }
    else:
        files = dict.fromkeys((".set", ".tpl", "_config.txt", ".dat"), "") | {
            ".hdr": '[GeneralInfo]\nDate="Wed, Oct 2, 2019"\nTime="09:00:00.000"\nDevice="NIRScout"\nNIRStar="15.2"\n'
            f'[ImagingParameters]\nWavelengths="760\t850"\nSamplingRate={rate_hz}\n'
            '[ExperimentNotes]\nNotes="M\xfcller"\n[DataStructure]\nS-D-Key="1-1:1,1-2:2,"\n',
            ".inf": '[Subject Demographics]\nName="A"\nAge=30\nGender=""\n',
            ".evt": "".join("\t".join([str(frame), *f"{code:08b}"[::-1]]) + "\n" for frame, code in triggers),
        }
    for ending, text in files.items():
        (folder / f"run{ending}").write_text(text, encoding="latin-1")
    for number in (1, 2):
        np.savetxt(folder / f"run.wl{number}", values[number - 1 :: 2].T, "%.7f")
    probes = {
        "index_c": np.array([[1, 1], [1, 2]]),
        "coords_s3": np.array([[-4.0, 0, 8]]),
        "coords_d3": np.array([[-6.0, 0, 6], [-2, 0, 9]]),
        "coords_c3": np.array([[-5.0, 0, 7], [-3, 0, 8.5]]),
    }
    savemat(folder / "run_probeInfo.mat", {"probeInfo": {"probes": probes}})
    return folder


def write_biopac(path, names, values, rate_hz, markers):
    """AcqKnowledge 3.5 for Windows, in millivolts. Each marker is a sample number and a text."""
    data = struct.pack("<hiihhhd", 0, 36, 2000, len(names), 0, 0, 1000 / rate_hz).ljust(2000, b"\0")
    for number, name in enumerate(names):
        fields = 252, number, name.encode(), b"mV", values.shape[1], 0.25, 0.0, number
        data += struct.pack("<ih40s22x20siddh", *fields).ljust(252, b"\0")
    data += struct.pack("<hh", 4, 0) + struct.pack("<hh", 2, 2) * len(names) + (values.T * 4).astype("<i2").tobytes()
    items = b"".join(struct.pack("<i6xh", index, len(text)) + text.encode() + b"\0" for index, text in markers)
    path.write_bytes(data + struct.pack("<ii", len(items), len(markers)) + items)
    return path


def write_table(path, preamble, rows, separator=","):
    lines = [*preamble, *(separator.join(map(str, row)) for row in rows)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path
