"""Every examination of the small contest nets agrees with the contest's consensus."""

from common import DATA, expect, railproof


def answers(text):
    lines = [line.split() for line in text.splitlines()]
    return [words[:3] for words in lines if words and words[0] in ("FORMULA", "STATE_SPACE")]


expected = sorted(DATA.glob("mcc/small/*/expected/*.txt"))
expect("there are contest nets", bool(expected), True)
expected.append(DATA / "mcc/bench/Railroad-PT-010/expected/StateSpace.txt")
count = 0
for path in expected:
    folder, wanted = path.parent.parent, answers(path.read_text())
    ran = railproof("mcc", folder, path.stem)
    expect(f"{folder.name} {path.stem} {ran.stderr}", (ran.returncode, answers(ran.stdout)), (0, wanted))
    count += len(wanted)
print(f"{count} answers in {len(expected)} examinations agree")
