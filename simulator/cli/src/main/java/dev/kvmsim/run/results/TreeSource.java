package dev.kvmsim.run.results;

import dev.kvmsim.patch.ChangedLine;
import java.util.List;
import java.util.Map;

/**
 * The text that an image was built from, as it was at the time.
 *
 * @param files by their paths from the top of the tree
 * @param changes what patches changed in the files that were compiled
 * @param notCompiled the other files that they changed
 */
public record TreeSource(int format, Map<String, String> files, List<ChangedLine> changes, List<String> notCompiled) {
    /** For an image that comes without its tree. */
    public static final TreeSource NONE = new TreeSource(ResultFiles.FORMAT, Map.of(), List.of(), List.of());

    public TreeSource {
        files = Map.copyOf(files);
        changes = List.copyOf(changes);
        notCompiled = List.copyOf(notCompiled);
    }

    /** Element 0 is line 1. */
    public List<String> linesOf(String file) {
        return files.getOrDefault(file, "").lines().toList();
    }
}
