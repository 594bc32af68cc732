package dev.kvmsim.patch;

import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.text.TextFile;
import dev.kvmsim.text.UnreadableText;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One file that was given with {@code --patch}: a diff, a patch mail, or a mailbox of them.
 *
 * @param subjects of its mails that hold a diff
 */
public record Patch(Path file, List<String> subjects, List<FileDiff> diffs) {
    /** Throws {@link BadInput}. */
    public static Patch read(Path file) {
        List<String> lines;
        try {
            lines = TextFile.lines(file);
        } catch (UnreadableText e) {
            throw new BadInput(file, e);
        }
        List<Mail> mails = Mail.split(lines);
        List<List<FileDiff>> diffs =
                mails.stream().map(mail -> new DiffParser(file, mail).parse()).toList();
        if (diffs.stream().allMatch(List::isEmpty)) {
            throw new BadInput(file.toString(), "holds no unified diff, such as git diff or git format-patch writes");
        }
        return new Patch(
                file,
                IntStream.range(0, mails.size())
                        .filter(i -> !diffs.get(i).isEmpty()
                                && !mails.get(i).subject().isEmpty())
                        .mapToObj(i -> mails.get(i).subject())
                        .toList(),
                diffs.stream().flatMap(List::stream).toList());
    }

    /** Without its directory. */
    public String name() {
        return String.valueOf(file.getFileName());
    }
}
