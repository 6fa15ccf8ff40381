"""Reading a material from a Celadon material file, or from a glTF that ``celadon convert`` wrote."""

import struct
import tomllib
import warnings
from pathlib import Path

import numpy as np

from .generated import BASE_INPUTS, BASE_OTHERS, COAT_INPUTS, COAT_OTHERS, CONSTANTS, MOST_COATS, OTHER_KEYS, VECTORS
from .gltf_file import GltfFile
from .material import Layer, Material, Picture, coloring_under
from .values import Table, check_keys, choice, constant, pattern_mean, picture

_VERSION = 3
_MATERIAL_KEYS = ("scattering", "base", "coat", "blend", "cutoff", "double_sided", "vertex_colors")
_OTHER_TABLES = ("materials", "light", "object", "scene")
_COLOR_KEYS = ("color", "color_under", "coloring", "gltf_color")
_COLORING = ("roundTrip", "returned", "haze")
_BASE_KEYS = (*BASE_INPUTS, *BASE_OTHERS, *_COLOR_KEYS)
_COAT_KEYS = (*COAT_INPUTS, *COAT_OTHERS, "roughness", "relative", "muted")
_SHAPED = "patterns and pooling (they count at their means; `celadon convert` bakes them for a mesh with UVs)"
_CONVERT = "which a BSDF cannot place; write a glTF with `celadon convert`, and load the materials of that"


def _text(file: bytes) -> str:
    """Decodes text in any of the encodings that editors save it in."""
    if file[:2] in (b"\xff\xfe", b"\xfe\xff") or b"\0" in file[:2]:
        text = file.decode("utf-16-be" if file[:1] in (b"\xfe", b"\0") else "utf-16-le")
    else:
        try:
            text = file.decode()
        except UnicodeDecodeError:
            text = file.decode("cp1252")
    return text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


class _Reader:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        #: The features of the file that a BSDF cannot represent.
        self.ignored: list[str] = []

    def layer(self, table: Table, names: list[str]) -> Layer:
        layer = Layer(relative=table.get("relative", False) is True)
        for name in names:
            key = OTHER_KEYS[name] if OTHER_KEYS.get(name) in table else name
            if key != name and name in table:
                raise ValueError(f"`{name}` and `{key}` say the same thing; keep one")
            layer.other_form |= key != name
            match table.get(key):
                case None:
                    pass
                case dict() if name in CONSTANTS:
                    raise ValueError(f"{key} is a map; use one number")
                case {"projection": _}:
                    raise ValueError(f"{key} is projected, {_CONVERT}")
                case {"texture": source} as given:
                    file = (
                        source if isinstance(source, bytes) else (self.folder / source.replace("\\", "/")).read_bytes()
                    )
                    layer.inputs[name] = picture(name, given, file, self.ignored)
                case {"pattern": _} as given:
                    self.ignored.append(_SHAPED)
                    if name not in VECTORS:
                        layer.inputs[name] = pattern_mean(name, given)
                case given:
                    layer.inputs[name] = constant(name, given)
        return layer

    def coats(self, given: Table | list[Table], has_metal: bool) -> list[Layer]:
        """The coats that have an effect: those that are not muted, and whose weight is not 0."""
        tables = given if isinstance(given, list) else [given]
        if len(tables) > MOST_COATS:
            raise ValueError(f"there are {len(tables)} coats; use at most four")
        coats, coat, is_present = [], Layer(), False
        for table in tables:
            check_keys(table, _COAT_KEYS)
            coat = self.layer(table, COAT_INPUTS)
            if is_present := not table.get("muted") and table.get("weight") != 0:
                coats.append(coat)
                self.ignored += [_SHAPED] if table.get("pooling") else []
        # An interface between equal indices is no interface. Metal still takes its finish from the last coat.
        if not coats or (has_metal and not is_present):
            kept = ("alpha", "anisotropy", "film") if has_metal else ("alpha",)
            finish = {name: value for name, value in coat.inputs.items() if name.startswith(kept)}
            weight = np.array([float("film_thickness" not in finish)])
            coats.append(Layer({"ior": np.ones(1), "weight": weight, **finish}, coat.other_form, relative=True))
        return coats

    def material(self, table: Table) -> Material:
        base = table.get("base", {})
        check_keys(base, _BASE_KEYS)
        multiple = choice("scattering", table.get("scattering", "multiple"), ("single", "multiple")) == "multiple"
        coats = self.coats(table.get("coat", {}), base.get("metallic", 0) != 0)
        material = Material(self.layer(base, BASE_INPUTS), coats, multiple)
        material.gltf_color = base.get("gltf_color") is True
        if "coloring" in base:
            material.coloring = np.array(
                [({"haze": [0] * 3} | base["coloring"])[key] for key in _COLORING], dtype=float
            )
        elif "color_under" in base:
            material.coloring = coloring_under(self.coats(base["color_under"], False), multiple, material.gltf_color)
        elif "color" in base and any(isinstance(coat.inputs.get("thickness"), Picture) for coat in coats):
            # An apparent colour is matched at the coats' mean thickness, or it would cancel that thickness's variation.
            material.coloring = coloring_under(coats, multiple, material.gltf_color)
        unheld = {
            "emission (use an `area` emitter)": base.get("emission", 0) not in (0, [0, 0, 0]),
            "opacity (use a `mask` BSDF)": str(table.get("blend", "opaque")).lower() != "opaque",
            "transmission": base.get("transmission", 0) != 0,
            "vertex colours (use a `mesh_attribute` texture)": table.get("vertex_colors"),
        }
        self.ignored += [what for what, is_there in unheld.items() if is_there]
        return material


def _chosen(names: list[str], name: str | None) -> str:
    if name is None and len(names) == 1:
        return names[0]
    if name not in names:
        cause = f"it has {len(names)} materials" if name is None else f"it has no material named {name!r}"
        raise ValueError(f"{cause}; set `material` to one of {names}")
    return name


def _table(path: Path, name: str | None) -> Table:
    if path.suffix.lower() in (".glb", ".gltf"):
        materials = GltfFile(path).materials()
        return materials[_chosen(list(materials), name)]()
    file = tomllib.loads(_text(path.read_bytes()))
    if not file:
        raise ValueError("the file is empty; give it a [base] or a [[coat]]")
    if file.get("version", 1) not in range(1, _VERSION + 1):
        raise ValueError(f"its version is {file['version']!r} and 1 to {_VERSION} are read; update celadon_mitsuba")
    if "object" in file or any("zone" in table for table in (file, *file.get("materials", {}).values())):
        raise ValueError(f"it has zones or objects, {_CONVERT}")
    check_keys(file, (*_MATERIAL_KEYS, "version", *_OTHER_TABLES))
    named: dict[str, Table] = file.get("materials", {})
    has_whole = any(key in file for key in _MATERIAL_KEYS) or not any(key in file for key in _OTHER_TABLES)
    if has_whole and name not in named:
        return file
    table = named[_chosen(list(named), name)]
    check_keys(table, _MATERIAL_KEYS)
    return table


def read_material(path: Path, name: str | None) -> Material:
    """Reads a material, which ``name`` picks if the file has several. It warns of any feature that it leaves out."""
    reader = _Reader(path.parent)
    try:
        material = reader.material(_table(path, name))
    except OSError as error:
        raise ValueError(f"{error.filename}: cannot be read ({error.strerror}); check the path") from error
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"{path}: {error}; this must be TOML") from error
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
    except (AttributeError, LookupError, TypeError, struct.error) as error:
        raise ValueError(f"{path}: it is not laid out as a material is ({error!r}); try `celadon info`") from error
    if reader.ignored:
        warnings.warn(f"{path}: left out: {'; '.join(dict.fromkeys(reader.ignored))}", stacklevel=2)
    return material
