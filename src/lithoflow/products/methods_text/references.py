"""The papers that the methods text cites, as a list and as BibTeX."""

from typing import NamedTuple


class Paper(NamedTuple):
    """A field is empty where we could not check it against a source."""

    key: str
    authors: tuple[str, ...]
    year: str
    title: str
    journal: str
    volume: str = ""
    pages: str = ""
    doi: str = ""

    def as_text(self) -> str:
        authors = " & ".join([", ".join(self.authors[:-1]), self.authors[-1]]).removeprefix(" & ")
        year = f" ({self.year})." if self.year else ""
        source = " ".join(filter(None, [self.journal, ", ".join(filter(None, [self.volume, self.pages]))]))
        return f"{authors}{year} {self.title}. {source.removesuffix('.')}." + (
            f" doi:{self.doi}" if self.doi else ""
        )

    def as_bibtex(self) -> str:
        fields = {"author": " and ".join(self.authors), "title": f"{{{self.title}}}", "journal": self.journal}
        fields |= {
            "year": self.year,
            "volume": self.volume,
            "pages": self.pages.replace("–", "--"),
            "doi": self.doi,
        }
        lines = [f"  {name} = {{{value}}}," for name, value in fields.items() if value]
        return "\n".join([f"@article{{{self.key},", *lines, "}\n"])


# By the words with which the text cites them.
PAPERS = {
    "Bodin et al.": Paper(
        "Bodin2012",
        ("Bodin, T.", "Sambridge, M.", "Tkalčić, H.", "Arroucau, P.", "Gallagher, K.", "Rawlinson, N."),
        "2012", "Transdimensional inversion of receiver functions and surface wave dispersion",
        "J. Geophys. Res.", "117", "B02301", "10.1029/2011JB008560",
    ),
    "Kim & Rhie": Paper(
        "KimRhie", ("Kim, S.", "Rhie, J."),
        "", "Calculation of station-representative isotropic receiver functions",
        "Pure and Applied Geophysics",
    ),
    "Ligorría & Ammon": Paper(
        "Ligorria1999", ("Ligorría, J. P.", "Ammon, C. J."),
        "1999", "Iterative deconvolution and receiver-function estimation",
        "Bull. Seismol. Soc. Am.", "89", "1395–1400", "10.1785/BSSA0890051395",
    ),
    "Shen et al.": Paper(
        "Shen2019", ("Shen, X.", "Kim, Y.", "Song, T.-R. A.", "Lim, H."),
        "2019", "Data-oriented constraint on the interpretation of S receiver function and its application to "
        "observations of seismic discontinuities in the lithosphere–asthenosphere system",
        "Geophys. J. Int.",
    ),
    "Stachnik et al.": Paper(
        "Stachnik2012",
        ("Stachnik, J. C.", "Sheehan, A. F.", "Zietlow, D. W.", "Yang, Z.", "Collins, J.", "Ferris, A."),
        "2012", "Determination of New Zealand ocean bottom seismometer orientation via Rayleigh-wave polarization",
        "Seismol. Res. Lett.", "83", "704–713", "10.1785/0220110128",
    ),
    "Wang 1999": Paper(
        "Wang1999", ("Wang, R.",),
        "1999", "A simple orthonormalization method for stable and efficient computation of Green's functions",
        "Bull. Seismol. Soc. Am.", "89", "733–741", "10.1785/BSSA0890030733",
    ),
    "Yuan et al.": Paper(
        "Yuan2006", ("Yuan, X.", "Kind, R.", "Li, X.", "Wang, R."),
        "2006", "The S receiver functions: synthetics and data example",
        "Geophys. J. Int.", "165", "555–564",
    ),
    "Zhu & Kanamori": Paper(
        "Zhu2000", ("Zhu, L.", "Kanamori, H."),
        "2000", "Moho depth variation in southern California from teleseismic receiver functions",
        "J. Geophys. Res.", "105", "2969–2980", "10.1029/1999JB900322",
    ),
    "Zhu & Liu": Paper(
        "Zhu2020", ("Zhu, L.", "Liu, Y."),
        "2020", "Measuring PmP travel times using teleseismic S-wave waveform data",
        "Earthquake Science",
    ),
}  # fmt: skip


def cited_in(text: str) -> list[Paper]:
    return [paper for words, paper in PAPERS.items() if words in text]


def bibtex(text: str) -> str:
    return "\n".join(paper.as_bibtex() for paper in cited_in(text))
