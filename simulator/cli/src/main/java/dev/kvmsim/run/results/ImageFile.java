package dev.kvmsim.run.results;

import dev.kvmsim.linux.build.Sha256;
import dev.kvmsim.text.UnreadableText;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.io.input.BoundedInputStream;
import org.jspecify.annotations.Nullable;

/** The compressed image that is kept with a run of Linux's C, so that a replay needs no tree, compiler or cache. */
public final class ImageFile {
    public static final String NAME = "vmlinux.wasm.gz";
    /** Dozens of times the largest scenario's. */
    private static final int MAX_BYTES = 64 << 20;

    private final byte[] wasm;
    private @Nullable Path lastCopy;

    public ImageFile(byte[] wasm) {
        this.wasm = wasm;
    }

    /** The runs of one image share one file, where the file system allows. */
    public synchronized void writeTo(Path runDirectory) throws IOException {
        Path file = runDirectory.resolve(NAME);
        if (lastCopy == null || !link(file, lastCopy)) {
            AtomicFile.write(file, out -> {
                try (OutputStream packer = new GZIPOutputStream(out)) {
                    packer.write(wasm);
                }
            });
            lastCopy = file;
        }
    }

    private static boolean link(Path file, Path existing) {
        try {
            Files.createLink(file, existing);
            return true;
        } catch (IOException | UnsupportedOperationException e) {
            return false;
        }
    }

    /** The image that stands beside a result.json. */
    public static byte[] readBeside(Path resultFile, LinuxBuild expected) throws UnreadableText {
        Path file = resultFile.resolveSibling(NAME);
        if (!Files.isRegularFile(file)) {
            throw new UnreadableText(
                    file.toString(), "is missing, and a run of Linux's C cannot be replayed without it");
        }
        try (InputStream in = Files.newInputStream(file)) {
            return read(in, file.toString(), expected);
        } catch (IOException e) {
            throw UnreadableText.of(file.toString(), e);
        }
    }

    /** Reads and closes {@code compressed}, which messages call {@code name}. */
    public static byte[] read(InputStream compressed, String name, LinuxBuild expected) throws UnreadableText {
        byte[] wasm;
        try (compressed;
                InputStream in = new GZIPInputStream(BoundedInputStream.builder()
                        .setInputStream(compressed)
                        .setMaxCount(MAX_BYTES)
                        .get())) {
            wasm = in.readNBytes(MAX_BYTES + 1);
        } catch (IOException e) {
            throw new UnreadableText(name, "is cut short or damaged");
        }
        if (wasm.length > MAX_BYTES) {
            throw new UnreadableText(name, "holds an image larger than the limit of " + (MAX_BYTES >> 20) + " MB");
        }
        if (!Sha256.of(wasm).equals(expected.image())) {
            throw new UnreadableText(name, "is not the image that " + ResultFiles.RESULT + " names");
        }
        return wasm;
    }
}
