"""A Word file as a package of XML parts, opened for adding comments."""

from __future__ import annotations

import io
import posixpath
import shutil
import zipfile
from typing import Any

from lxml import etree

from ..authorship import ZIP_COMMENT

_TYPES = "[Content_Types].xml"
_COMMENTS_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.comments+xml"


class Package:
    """The parts of a Word file. Those that are not asked for are saved as they were."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._parts: dict[str, Any] = {}
        main = self._relation("_rels/.rels", "officeDocument")
        if main is None:
            raise KeyError("officeDocument")
        self._folder, name = posixpath.split(main.get("Target").lstrip("/"))
        self._kinds = main.get("Type").removesuffix("officeDocument")
        self._relations = posixpath.join(self._folder, "_rels", f"{name}.rels")
        self.body = self._part(posixpath.join(self._folder, name))
        # Word has two dialects, which differ in their namespaces.
        self.namespace = f"{{{etree.QName(self.body).namespace}}}"

    def element(self, tag: str, *children: Any, **attributes: str) -> Any:
        made = etree.Element(self.namespace + tag, {self.namespace + k: v for k, v in attributes.items()})
        made.extend(children)
        return made

    def related(self, kind: str) -> Any:
        """The document's comments, footnotes or endnotes, or None if it has none."""
        relation = self._relation(self._relations, kind)
        if relation is None:
            return None
        return self._part(
            posixpath.normpath(posixpath.join(self._folder, relation.get("Target"))).lstrip("/")
        )

    def new_comments(self) -> Any:
        name, types = posixpath.join(self._folder, "comments.xml"), self._part(_TYPES)
        if self._relations not in self._archive.namelist():
            model = self._part("_rels/.rels")
            self._parts[self._relations] = etree.Element(model.tag, nsmap=model.nsmap)
        _append(
            self._part(self._relations),
            "Relationship",
            Id="reprokit",
            Type=f"{self._kinds}comments",
            Target="comments.xml",
        )
        if all(each.get("PartName") != f"/{name}" for each in types):
            _append(types, "Override", PartName=f"/{name}", ContentType=_COMMENTS_TYPE)
        self._parts[name] = etree.Element(f"{self.namespace}comments", nsmap={"w": self.namespace[1:-1]})
        return self._parts[name]

    def saved(self) -> bytes:
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as archive:
            archive.comment = ZIP_COMMENT
            for name in dict.fromkeys([*self._archive.namelist(), *self._parts]):
                # A new ZipInfo has a fixed date, so the bytes repeat.
                info = zipfile.ZipInfo(name)
                info.compress_type = zipfile.ZIP_DEFLATED
                with archive.open(info, "w") as target:
                    if name in self._parts:
                        self._parts[name].getroottree().write(target, encoding="UTF-8", standalone=True)
                    else:
                        with self._archive.open(name) as source:
                            shutil.copyfileobj(source, target)
        return output.getvalue()

    def _part(self, name: str) -> Any:
        if name not in self._parts:
            parser = etree.XMLParser(resolve_entities=False, no_network=True)
            self._parts[name] = etree.fromstring(self._archive.read(name), parser)
        return self._parts[name]

    def _relation(self, part: str, kind: str) -> Any:
        relations = self._part(part) if part in self._archive.namelist() else ()
        return next((each for each in relations if each.get("Type", "").endswith(f"/{kind}")), None)


def _append(parent: Any, tag: str, **attributes: str) -> None:
    etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)
