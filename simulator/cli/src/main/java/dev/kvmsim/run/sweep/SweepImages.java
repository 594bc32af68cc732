package dev.kvmsim.run.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.run.LoadedImage;
import dev.kvmsim.run.results.AtomicFile;
import dev.kvmsim.run.results.ImageFile;
import dev.kvmsim.run.results.LinuxBuild;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.TreeSource;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.text.TextFile;
import dev.kvmsim.text.UnreadableText;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.io.FileUtils;

/** The images of Linux's C in a sweep's directory, each with the text that it was built from. */
public record SweepImages(Path sweep) {
    private static final String DIRECTORY = "images";
    private static final String SOURCE = "source.json.gz";
    private static final int NAME_CHARS = 16;

    /** Patches that leave the code as it was give the same image, and yet have changed lines of their own. */
    static String nameOf(LinuxBuild build) {
        return build.image().substring(0, NAME_CHARS)
                + (build.patches().isEmpty()
                        ? ""
                        : "-" + SweepJson.checksum(build.patches()).substring(0, 6));
    }

    private Path folderOf(LinuxBuild build) {
        return sweep.resolve(DIRECTORY).resolve(nameOf(build));
    }

    public void store(LoadedImage image) throws IOException {
        Path folder = Files.createDirectories(folderOf(image.build()));
        if (!Files.exists(folder.resolve(ImageFile.NAME))) {
            image.file().writeTo(folder);
        }
        AtomicFile.write(folder.resolve(SOURCE), out -> {
            try (OutputStream packer = new GZIPOutputStream(out)) {
                packer.write(ResultFiles.toJson(image.source()).getBytes(UTF_8));
            }
        });
    }

    void copyFrom(Path otherSweep) throws IOException {
        if (Files.isDirectory(otherSweep.resolve(DIRECTORY))) {
            FileUtils.copyDirectory(
                    otherSweep.resolve(DIRECTORY).toFile(),
                    sweep.resolve(DIRECTORY).toFile());
        }
    }

    public byte[] wasmOf(LinuxBuild build) throws UnreadableText {
        return ImageFile.readBeside(folderOf(build).resolve(SOURCE), build);
    }

    public TreeSource sourceOf(LinuxBuild build) throws UnreadableText {
        return ResultFiles.read(TextFile.open(folderOf(build).resolve(SOURCE)), TreeSource.class);
    }

    LoadedImage load(Cell.OnLinux linux) throws UnreadableText {
        TreeSource source = sourceOf(linux.build());
        try {
            return new LoadedImage(
                    wasmOf(linux.build()),
                    linux.build(),
                    requireNonNullElse(linux.guest().workarounds(), List.of()),
                    files -> source);
        } catch (IllegalArgumentException e) {
            throw new BadInput(folderOf(linux.build()).toString(), "the image cannot be run: " + e.getMessage());
        }
    }
}
