package dev.kvmsim.linux.code;

import com.dylibso.chicory.wasm.Encoding;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;

/** What Chicory's parser does not keep of a file: where its code starts, and the names of its data segments. */
record WasmFile(int codeStart, Map<Integer, String> segmentNames) {
    private static final int HEADER_BYTES = 8;
    private static final int CUSTOM = 0;
    private static final int CODE = 10;
    private static final int SEGMENT_NAMES = 9;

    /** The file must have been parsed already. */
    static WasmFile scan(byte[] wasm) {
        ByteBuffer in = ByteBuffer.wrap(wasm).position(HEADER_BYTES);
        int codeStart = 0;
        Map<Integer, String> names = new HashMap<>();
        while (in.hasRemaining()) {
            int id = in.get();
            int end = number(in) + in.position();
            if (id == CODE) {
                codeStart = in.position();
            } else if (id == CUSTOM && Encoding.readName(in).equals("name")) {
                readNames(in, end, names);
            }
            in.position(end);
        }
        return new WasmFile(codeStart, names);
    }

    private static void readNames(ByteBuffer in, int sectionEnd, Map<Integer, String> names) {
        while (in.position() < sectionEnd) {
            int id = in.get();
            int end = number(in) + in.position();
            for (int left = id == SEGMENT_NAMES ? number(in) : 0; left > 0; left--) {
                names.put(number(in), Encoding.readName(in));
            }
            in.position(end);
        }
    }

    private static int number(ByteBuffer in) {
        return Math.toIntExact(Encoding.readVarUInt32(in));
    }
}
