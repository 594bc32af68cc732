package dev.kvmsim.patch;

import java.util.List;

/**
 * The changes to one file. The names are as the diff has them, with their first directory.
 *
 * @param from {@link #NONE} if the file is new
 * @param to {@link #NONE} if it is deleted
 * @param renames whether {@code from} is another file, which goes
 * @param copies whether it is another file, which stays
 * @param place where the diff starts in the patch, for messages
 */
record FileDiff(String from, String to, boolean renames, boolean copies, List<Hunk> hunks, String place) {
    static final String NONE = "/dev/null";

    /**
     * @param start the number of its first line in the old file
     * @param lines each after its space, minus or plus
     */
    record Hunk(String header, int start, List<String> lines, String place) {
        List<String> before() {
            return without('+');
        }

        List<String> after() {
            return without('-');
        }

        private List<String> without(char sign) {
            return lines.stream()
                    .filter(line -> line.charAt(0) != sign)
                    .map(line -> line.substring(1))
                    .toList();
        }
    }
}
