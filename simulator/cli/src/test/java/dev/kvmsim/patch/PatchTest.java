package dev.kvmsim.patch;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.kvmsim.scenario.BadInput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class PatchTest {
    private static final String FILE = "kernel/rcu/count.c";
    private static final String BEFORE = "int count(void)\n{\n\tint n = 1;\n\n\tfence();\n\treturn n;\n}\n";
    private static final String NAMES = "--- a/" + FILE + "\n+++ b/" + FILE + "\n";
    private static final String DIFF =
            NAMES + "@@ -2,4 +2,4 @@ int count(void)\n {\n-\tint n = 1;\n+\tint n = 2;\n \n \tfence();\n";
    private static final String HEAD =
            "From 0123456789abcdef0123456789abcdef01234567 Mon Sep 17 00:00:00 2001\nFrom: A <a@example.org>\n";
    private static final String MESSAGE = "\nWhy.\n---\n " + FILE + " | 2 +-\n\ndiff --git a/" + FILE + " b/" + FILE
            + "\nindex 1..2 100644\n" + DIFF + "-- \n2.39.5\n";
    private static final String MAIL = HEAD + "Subject: [PATCH] count: Start\n at =?UTF-8?q?zw=C3=B6?=\n" + MESSAGE;

    @TempDir
    Path directory;

    @BeforeEach
    void writeTree() throws IOException {
        Files.createDirectories(directory.resolve(FILE).getParent());
        Files.writeString(directory.resolve(FILE), BEFORE);
    }

    private Patch read(byte[] bytes) throws IOException {
        return Patch.read(Files.write(directory.resolve("my.patch"), bytes));
    }

    private PatchedTree apply(String... texts) throws IOException {
        List<Patch> patches = new ArrayList<>();
        for (String text : texts) {
            patches.add(read(text.getBytes(UTF_8)));
        }
        return new PatchedTree(directory, name -> name.startsWith("drivers/"), patches);
    }

    private static String textOf(PatchedTree tree, String file) {
        return new String(tree.written().get(file), UTF_8);
    }

    static Stream<byte[]> forms() {
        return Stream.concat(
                Stream.of(MAIL.getBytes(UTF_16)),
                Stream.of(
                                DIFF,
                                MAIL,
                                "\ufeff" + MAIL.replace("\n", "\r\n"),
                                MAIL.replaceAll("(?m) +$", ""),
                                DIFF.replace("\n", "  \n"),
                                DIFF.indent(4),
                                DIFF.replace("a/", "").replace("b/", ""),
                                DIFF.replace("-2,4 +2,4", "-40,4 +40,4"),
                                DIFF.replace(" \tfence", "         fence"),
                                DIFF.replace(".c\n", ".c\t2026-01-02 03:04:05.000000000 +0100\n"),
                                HEAD + "Content-Transfer-Encoding: quoted-printable\n"
                                        + MESSAGE.replace("= ", "=3D =\n").replace("\t", "=09"),
                                HEAD + "Content-Transfer-Encoding: base64\n\n"
                                        + Base64.getMimeEncoder().encodeToString(MESSAGE.getBytes(UTF_8)))
                        .map(text -> text.getBytes(UTF_8)));
    }

    @ParameterizedTest
    @MethodSource("forms")
    void aPatchReadsTheSameHoweverItWasSaved(byte[] form) throws IOException {
        PatchedTree tree = new PatchedTree(directory, name -> false, List.of(read(form)));

        assertThat(textOf(tree, FILE).replaceAll("(?m) +$", "")).isEqualTo(BEFORE.replace("n = 1", "n = 2"));
        assertThat(tree.changes()).extracting(ChangedLine::place).containsExactly(FILE + ":3");
        assertThat(directory.resolve(FILE)).hasContent(BEFORE);
    }

    @Test
    void aMailboxIsASeriesAndItsCoverLetterIsNoPatch() throws IOException {
        String second = HEAD + "Subject: More\n\n" + NAMES + "@@ -1,1 +1,2 @@\n+int more;\n int count(void)\n";
        PatchedTree tree = apply(HEAD + "Subject: Cover\n\nWords.\n\n" + MAIL + "\n" + second);

        assertThat(tree.patches().getFirst().subjects()).containsExactly("[PATCH] count: Start at zw\u00f6", "More");
        assertThat(tree.changes()).extracting(ChangedLine::line).containsExactly(1, 4);
    }

    @Test
    void removedCodeGoesByTheNextLineAndCommentsAreNoChange() throws IOException {
        PatchedTree tree = apply(NAMES + "@@ -4,3 +4,3 @@\n \n-\tfence();\n+\t/* Needs none. */\n \treturn n;\n");

        assertThat(tree.changes()).containsExactly(new ChangedLine(FILE, 6, true, "\tfence();"));
    }

    @Test
    void filesComeGoAndMoveAndThoseThatWereNotUnpackedAreOnlyNamed() throws IOException {
        PatchedTree tree = apply(
                "--- /dev/null\n+++ b/lib/new.c\n@@ -0,0 +1 @@\n+int fresh;\n",
                "diff --git a/" + FILE + " b/lib/moved.c\nsimilarity index 100%\nrename from " + FILE
                        + "\nrename to lib/moved.c\n",
                DIFF.replace(FILE, "drivers/any.c"));

        assertThat(tree.deleted()).containsExactly(FILE);
        assertThat(textOf(tree, "lib/moved.c")).isEqualTo(BEFORE);
        assertThat(textOf(tree, "lib/new.c")).isEqualTo("int fresh;\n");
        assertThat(tree.touched()).contains("drivers/any.c");
    }

    private void assertRefused(String message, String... texts) {
        assertThatThrownBy(() -> apply(texts)).isInstanceOf(BadInput.class).hasMessageContaining(message);
    }

    @Test
    void whatDoesNotApplyIsNamed() {
        assertRefused(
                "my.patch:9: hunk 2 (@@ -6 +6 @@) does not apply to " + FILE,
                DIFF + "@@ -6 +6 @@\n-\treturn m;\n+\treturn 0;\n");
        assertRefused("which has that change already", DIFF, DIFF);
        assertRefused("the tree has no kernel/rcu/other.c", DIFF.replace("count.c", "other.c"));
        assertRefused("is no name inside a tree", DIFF.replace("kernel/rcu", "../.."));
        assertRefused("is cut short or has a wrapped line", DIFF.replace("n = 2", "n\n= 2"));
        assertRefused("is longer than its header says", DIFF + "+\textra();\n");
        assertRefused("holds no unified diff", "Hello.\n");
    }
}
