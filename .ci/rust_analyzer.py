"""Asks rust-analyzer about a crate that uses `navi!`.

Usage: rust_analyzer.py RUST_ANALYZER [SOURCES_OF_RUST'S_LIBRARY]
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parent.parent

LIB = """pub mod sub;

navi::navi! {
    pub mod shapes {
        /// A picture's size.
        struct Image { width: int(1..), height: int(1..) }
        enum Side { Left, Right { margin: uint } }
        let icon = Image { width: 16, height: 16 };

        /// The number of pixels.
        def pixelCount(image: Image): int = image.width * image.height;
        def square(side: int(1..)): Image { let width = side; Image { width, height: side } }
        def boxed(n: int) { struct Box { n: int } Box { n }.n }
        def margin(side: Side) = match side { Side::Right as right => right.margin, _ => 0 };
    }

    pub mod nodes {
        use super::shapes;
        intrinsic def shout(text: string): string = str::to_uppercase;

        #[meta(label = "Turn")]
        node Rotate {
            input photo: Image | null;
            input picture: Image;
            input ...more: Image { width: picture.width };
            input ...cases: int if slot < picture.width;
            input type: Side = Side::Left;
            let count = pixelCount(picture) + number::mod(icon.width, 2);
            let widths = [for item in more if item.width > 1 => item.width];
            require type != Side::Left or count > 0 else "No";
            output picture = Image { ...picture, width: picture.height };
            output tall = if photo == null { false } else { photo.height > count };
        }
    }
}

pub fn square() -> Result<navi::Type, navi::Error> {
    navi::navi! {
        mod inner { struct Dot; }
        mod outer { use inner; let dots = list(Dot); }
    }
    let side = navi::ty!(uint & number::sqrt(4));
    navi::ty!(in shapes, Image { height: #side })
}
"""

SUB = """navi::navi! {
    pub mod sounds {
        include "sounds.navi";
    }
}

pub fn silence() -> Result<navi::Type, navi::Error> {
    Ok(sounds::Sound::builder().build()?.into())
}
"""


class Client:
    def __init__(self, program: str, root: Path, sources: str | None) -> None:
        self.process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=root)
        self.root = root
        self.serial = 0
        options = {"checkOnSave": False, "cachePriming": {"enable": False}, "cargo": {"sysrootSrc": sources}}
        capabilities = {"experimental": {"serverStatusNotification": True}}
        self.ask("initialize", rootUri=root.as_uri(), capabilities=capabilities, initializationOptions=options)
        self.send(method="initialized", params={})
        while not self.receive().get("params", {}).get("quiescent"):
            pass

    def send(self, **message: object) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> Any:
        assert self.process.stdout
        length = int(self.process.stdout.readline().split(b":")[1])
        self.process.stdout.readline()
        return json.loads(self.process.stdout.read(length))

    def ask(self, method: str, **params: object) -> Any:
        for _ in range(20):
            self.serial += 1
            self.send(id=self.serial, method=method, params=params)
            while "method" in (answer := self.receive()) or answer["id"] != self.serial:
                pass
            if "error" not in answer:
                return answer["result"]
        raise RuntimeError(answer)

    def about(self, feature: str, file: str, text: str) -> Any:
        """Opens `file` with `text`, in which a caret marks the position."""
        lines = text.split("‸")[0].split("\n")
        document = {"uri": (self.root / file).as_uri()}
        content = {**document, "languageId": "rust", "version": self.serial, "text": text.replace("‸", "")}
        self.send(method="textDocument/didOpen", params={"textDocument": content})
        position = {"line": len(lines) - 1, "character": len(lines[-1])}
        answer = self.ask(f"textDocument/{feature}", textDocument=document, position=position)
        self.send(method="textDocument/didClose", params={"textDocument": document})
        return answer


def marked(text: str, stretch: str, written: str | None = None) -> str:
    """`text` with the caret of `stretch`, or with `stretch` in place of what is `written`."""
    written = written or stretch.replace("‸", "")
    assert written in text, written
    return text.replace(written, stretch, 1)


def mistakes(client: Client) -> list[str]:
    found: list[str] = []
    for file, text in [("src/lib.rs", LIB), ("src/sub/mod.rs", SUB)]:
        for finding in client.about("diagnostic", file, text)["items"]:
            found.append(f"false finding in {file}: {finding['message']} {finding['range']['start']}")
    wrong = marked(LIB, "image.width / image.height", "image.width * image.height")
    if "non-integer" not in str(client.about("diagnostic", "src/lib.rs", wrong)):
        found.append("a real mistake has no finding")
    if "Sound" not in str(client.about("hover", "src/sub/mod.rs", marked(SUB, "sounds::So‸und"))):
        found.append("the included file has no bindings")

    for stretch, shown, defined in [
        ("icon = Im‸age", "A picture's size.", "struct Image"),
        ("= image.wi‸dth", "width: int(1..)", "struct Image"),
        ("Image { wi‸dth: 16", "width: int(1..)", "struct Image"),
        ("= pixel‸Count(", "The number of pixels.", "def pixelCount"),
        ("picture: Im‸age;", "A picture's size.", "struct Image"),
        ("= Side::Le‸ft;", "Left", "enum Side"),
        ("width: pict‸ure.height", "picture", "input picture"),
        ("if sl‸ot", "slot", None),
        ("super::sha‸pes", "shapes", "pub mod shapes"),
        ("shapes, Im‸age", "A picture's size.", "struct Image"),
        ("Image { hei‸ght: #", "height: int(1..)", "struct Image"),
        ("number::sq‸rt", "def number::sqrt", None),
    ]:
        text = marked(LIB, stretch)
        if shown not in str((hover := client.about("hover", "src/lib.rs", text)) and hover["contents"]):
            found.append(f"hover at `{stretch}`: {hover}")
        lines = [LIB.split("\n")[it["range"]["start"]["line"]] for it in client.about("definition", "src/lib.rs", text)]
        if defined and not any(defined in line for line in lines):
            found.append(f"definition at `{stretch}`: {lines}")

    for written, stretch, offered in [
        ("picture.height }", "picture.‸ }", "height"),
        ("image.height;", "image.he‸", "height"),
        ("pixelCount(picture) + number::mod(icon.width, 2);", "pix‸", "pixelCount"),
        ("picture: Image;", "picture: Im‸", "Image"),
        ("= Side::Left;", "= Side::‸;", "Right"),
        ("height: 16 }", "he‸ }", "height"),
        ("super::shapes;", "super::sh‸", "shapes"),
        ("Image { height: #side }", "pix‸", "pixelCount"),
    ]:
        answer = client.about("completion", "src/lib.rs", marked(LIB, stretch, written))
        names = [item.get("filterText", item["label"]) for item in (answer or {"items": []})["items"]]
        if offered not in names and offered + "{}" not in names:
            found.append(f"completion at `{stretch}`: {names[:20]}")
    return found


def main(program: str, sources: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder).resolve()
        (root / "src/sub").mkdir(parents=True)
        manifest = f"[package]\nname = 'user'\nedition = '2024'\n[dependencies]\nnavi-types.path = '{CHECKOUT}'\n"
        (root / "Cargo.toml").write_text(manifest)
        shutil.copy(CHECKOUT / "Cargo.lock", root)
        (root / "src/lib.rs").write_text(LIB)
        (root / "src/sub/mod.rs").write_text(SUB)
        (root / "src/sub/sounds.navi").write_text("struct Sound { rate: uint }")
        (root / "src/sounds.navi").write_text("struct Decoy;")
        remap = ["--remap-path-prefix", "src=/elsewhere", "--remap-path-prefix", f"{root}=/nowhere"]
        subprocess.run(["cargo", "rustc", "--quiet", "--profile", "check", "--", *remap], cwd=root, check=True)
        client = Client(program, root, sources)
        try:
            found = mistakes(client)
        finally:
            client.process.kill()
    print("\n".join(found) or "rust-analyzer follows the names in `navi!` and `ty!`")
    sys.exit(bool(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
