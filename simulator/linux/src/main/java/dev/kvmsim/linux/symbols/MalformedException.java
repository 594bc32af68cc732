package dev.kvmsim.linux.symbols;

/** The file breaks the rules of wasm or of DWARF 4, or passes a limit that no compiler's output comes near. */
final class MalformedException extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    MalformedException(String problem) {
        super("cannot read the image's debug information: " + problem);
    }
}
