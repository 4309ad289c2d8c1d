"""The rows of the public views, for small programs whose history is known."""

import pytest

from harness import vktrail
from scenarios import database_of, history_of, short, trace_of

COLUMNS = {
    "resources": "id type name format width height depth mips layers size created_call "
                 "destroyed_call",
    "bindings": "resource_id memory_id offset size bound_call unbound_call",
    "layout_history": "seq frame call queue_family image_id image_name aspect mip layer old_layout "
                      "new_layout cause",
    "ownership_history": "seq frame call resource_id resource_name from_family to_family cause",
    "alias_pairs": "memory_id a_id a_name b_id b_name offset size consistent by_granularity",
    "alias_history": "seq frame call writer_id writer_name victim_id victim_name offset size",
    "findings": "kind vuid severity frame call count object_id object_name message",
}
PAIRS = "SELECT a_name, b_name, offset, size, consistent, by_granularity FROM alias_pairs"


def transitions(db, columns="aspect, mip, layer"):
    rows = db(f"""SELECT {columns}, old_layout, new_layout FROM layout_history
                  ORDER BY seq, aspect, mip, layer""")
    return [" ".join(short(str(value)) for value in row) for row in rows]


def test_views_have_their_published_columns_and_calls(tmp_path):
    trace = trace_of(tmp_path, """
        memory m
        image a mips=2 layers=3 side=32 in=m at=8192
        buffer b size=100 in=m
        barrier a UNDEFINED GENERAL mip=1 layer=2
        run
        destroy a
        destroy m
        """)
    db = database_of(trace, tmp_path)
    for view, columns in COLUMNS.items():
        assert db.column("SELECT name FROM pragma_table_info(?)", view) == columns.split()
    name = {call["call"]: call["name"] for call in vktrail("dump", trace).json_lines}
    assert [(*row, name[created], name[destroyed]) for _, *row, created, destroyed
            in db("SELECT * FROM resources ORDER BY id")] == [
        ("image", "a", "VK_FORMAT_R8G8B8A8_UNORM", 32, 32, 1, 2, 3, 196608, "vkCreateImage",
         "vkDestroyImage"),
        ("buffer", "b", None, None, None, None, None, None, 100, "vkCreateBuffer",
         "vkDestroyBuffer")]
    bindings = db("SELECT offset, bound_call, unbound_call FROM bindings ORDER BY resource_id")
    assert [(offset, name[bound], name[unbound]) for offset, bound, unbound in bindings] == [
        (8192, "vkBindImageMemory", "vkDestroyImage"), (0, "vkBindBufferMemory", "vkFreeMemory")]
    ((_, frame, call, *rest),) = db("SELECT * FROM layout_history")
    assert (frame, name[call], *rest) == (
        1, "vkCmdPipelineBarrier", 0, db.value("SELECT id FROM resources WHERE name = 'a'"), "a",
        "color", 1, 2, "VK_IMAGE_LAYOUT_UNDEFINED", "VK_IMAGE_LAYOUT_GENERAL", "barrier")


def test_old_layout_is_the_true_one_and_no_change_gives_no_row(tmp_path):
    db = history_of(tmp_path, """
        image a mips=3
        barrier a UNDEFINED GENERAL mip=0
        barrier a UNDEFINED TRANSFER_DST mip=1 mips=0xFFFFFFFF
        barrier a UNDEFINED GENERAL
        barrier a GENERAL GENERAL
        barrier a TRANSFER_SRC TRANSFER_DST mip=2
        run
        """)
    assert transitions(db, "mip") == [
        "0 UNDEFINED GENERAL", "1 UNDEFINED TRANSFER_DST", "2 UNDEFINED TRANSFER_DST",
        "1 TRANSFER_DST GENERAL", "2 TRANSFER_DST GENERAL", "2 GENERAL TRANSFER_DST"]


def test_render_pass_layouts_with_separate_stencil(tmp_path):
    db = history_of(tmp_path, """
        image c
        image d format=D32_SFLOAT_S8_UINT
        view vc c
        view vd d
        attachment vc COLOR_ATTACHMENT,SHADER_READ_ONLY final=TRANSFER_SRC
        attachment vd -,DEPTH_ATTACHMENT final=DEPTH_READ_ONLY stencil=GENERAL
        begin-pass subpasses=2
        next-subpass
        end-pass
        run
        """)
    assert transitions(db, "cause, aspect") == [
        "render-pass-begin color UNDEFINED COLOR_ATTACHMENT",
        "subpass color COLOR_ATTACHMENT SHADER_READ_ONLY",
        "subpass depth UNDEFINED DEPTH_ATTACHMENT",
        "subpass stencil UNDEFINED GENERAL",
        "render-pass-end color SHADER_READ_ONLY TRANSFER_SRC",
        "render-pass-end depth DEPTH_ATTACHMENT DEPTH_READ_ONLY"]


@pytest.mark.parametrize("options, layers", [
    ("views=5", [1, 3]), ("layers=2", [1, 2]), ("layers=3 imageless", [1, 2, 3])])
def test_render_pass_layers(options, layers, tmp_path):
    db = history_of(tmp_path, f"""
        image a layers=5
        view v a layer=1 layers=3
        attachment v GENERAL
        begin-pass {options}
        end-pass
        run
        """)
    assert db.column("SELECT layer FROM layout_history ORDER BY layer") == layers


def test_slice_of_a_3d_image_takes_its_whole_mip_along(tmp_path):
    db = history_of(tmp_path, """
        image a depth=4 mips=2 flags=2D_ARRAY_COMPATIBLE
        view v a mip=0 layer=2
        attachment v COLOR_ATTACHMENT final=TRANSFER_SRC
        begin-pass
        end-pass
        barrier
        read a TRANSFER_SRC mip=0 slice=2
        run
        """)
    assert transitions(db) == ["color 0 0 UNDEFINED COLOR_ATTACHMENT",
                               "color 0 0 COLOR_ATTACHMENT TRANSFER_SRC"]
    assert not db("SELECT message FROM findings WHERE kind NOT LIKE 'barrier-%'")


def test_planes(tmp_path):
    db = history_of(tmp_path, """
        device ycbcr
        memory m
        image a format=G8_B8R8_2PLANE_420_UNORM flags=DISJOINT+ALIAS in=m
        image chroma format=R8G8_UNORM side=8 flags=ALIAS usage=SAMPLED in=m at=65536
        barrier a UNDEFINED TRANSFER_DST
        write a TRANSFER_DST aspects=PLANE_1
        barrier a TRANSFER_DST GENERAL aspects=PLANE_1
        read chroma GENERAL
        run
        """)
    assert transitions(db, "image_name, aspect") == [
        "a plane0 UNDEFINED TRANSFER_DST", "a plane1 UNDEFINED TRANSFER_DST",
        "a plane1 TRANSFER_DST GENERAL"]
    assert db("SELECT a_name, b_name, offset, consistent FROM alias_pairs") == [
        ("a", "chroma", 65536, 1)]
    assert not db("SELECT message FROM findings WHERE kind NOT LIKE 'barrier-%'")


def test_execution_order(tmp_path):
    db = history_of(tmp_path, """
        image a concurrent
        event e
        secondary
        barrier a UNDEFINED TRANSFER_SRC
        keep third
        set-event e
        barrier a UNDEFINED TRANSFER_DST event=e
        execute third
        keep second
        submit kept=second wait=2
        submit kept=second
        on transfer
        barrier a UNDEFINED GENERAL
        submit wait=1 signal=2
        host-signal 1
        """)
    assert transitions(db, "queue_family, cause") == [
        "1 barrier UNDEFINED GENERAL",
        "0 event GENERAL TRANSFER_DST", "0 barrier TRANSFER_DST TRANSFER_SRC",
        "0 event TRANSFER_SRC TRANSFER_DST", "0 barrier TRANSFER_DST TRANSFER_SRC"]


def test_ownership_transfer_is_one_transition_and_two_rows(tmp_path):
    db = history_of(tmp_path, """
        image a format=D32_SFLOAT_S8_UINT mips=2
        buffer shared concurrent
        on transfer
        barrier a UNDEFINED TRANSFER_DST
        write shared
        barrier a TRANSFER_DST GENERAL from=transfer to=graphics
        submit signal=s
        on graphics
        barrier a TRANSFER_DST GENERAL from=transfer to=graphics
        read shared
        run wait=s
        on transfer
        barrier a UNDEFINED TRANSFER_DST
        barrier a TRANSFER_DST GENERAL from=transfer to=external
        run
        """)
    assert db("""SELECT frame, resource_name, from_family, to_family, cause FROM ownership_history
                 WHERE resource_name != 'scratch' ORDER BY seq""") == [
        (1, "a", None, 1, "implicit-acquire"), (1, "a", 1, 0, "release"), (2, "a", 1, 0, "acquire"),
        (3, "a", 0, 1, "implicit-acquire"), (3, "a", 1, 0xFFFFFFFE, "release")]
    assert db.column("""SELECT frame FROM layout_history
                        WHERE aspect = 'stencil' AND mip = 1 ORDER BY seq""") == [1, 1, 3, 3]


def test_scattered_uses_end_in_owning_the_whole_buffer(tmp_path):
    writes = "".join(f"write ring offset={n * 8} size=4\n" for n in range(400))
    db = history_of(tmp_path, f"buffer ring\n{writes}run\non transfer\nread ring offset=4000\nrun")
    assert db.value("SELECT count(*) FROM ownership_history WHERE to_family = 0") == 257
    assert db.column("SELECT severity FROM findings WHERE kind LIKE 'ownership-%'") == ["note"]


def test_alias_rows_are_in_bytes_of_the_allocation(tmp_path):
    db = history_of(tmp_path, """
        memory m host
        buffer gone in=m at=8192
        destroy gone
        buffer a size=8192 in=m at=4096
        image b in=m at=8192
        buffer c in=m at=4096
        view v b
        write a offset=4000 size=200
        write a offset=0 size=16
        run
        host-write a offset=8000 size=64
        read a offset=8000 size=64
        attachment v GENERAL
        begin-pass
        paint
        end-pass
        run
        """)
    assert db(PAIRS) == [
        ("a", "b", 8192, 4096, 0, 0), ("a", "c", 4096, 4096, 1, 0)]
    assert db("SELECT writer_name, victim_name, offset, size FROM alias_history ORDER BY seq") == [
        ("a", "b", 8192, 104), ("a", "b", 12096, 64), ("b", "a", 8192, 4096)]


def test_granularity_pads_only_between_linear_and_not(tmp_path):
    db = history_of(tmp_path, """
        memory m
        buffer a size=256 in=m at=4096
        buffer b size=256 in=m after=a
        image c in=m after=b
        image d side=64 in=m at=16384
        buffer e size=256 in=m at=20736
        """, gpu="swiftshader")
    assert db(PAIRS) == [
        ("a", "c", 4096, 4096, 0, 1), ("b", "c", 4096, 4096, 0, 1), ("d", "e", 20480, 4096, 0, 0)]


def test_sparse_bindings_are_split_when_rebound(tmp_path):
    db = history_of(tmp_path, """
        device sparse
        memory m
        buffer a sparse size=196608
        buffer b in=m at=131072
        bind-sparse a in=m size=196608
        bind-sparse a offset=65536 size=65536
        """)
    assert db("""SELECT offset, b.size FROM bindings b JOIN resources r ON r.id = resource_id
                 WHERE name = 'a' ORDER BY bound_call, offset""") == [
        (0, 196608), (0, 65536), (131072, 65536)]
    assert db("SELECT a_name, b_name, offset, size FROM alias_pairs") == [("b", "a", 131072, 4096)]


def test_uses_carry_their_label_paths(tmp_path):
    db = history_of(tmp_path, """
        image a
        buffer b host
        view v a bgra
        host-write b
        label frame queue
        label upload
        barrier a UNDEFINED GENERAL
        run
        label clear
        clear a GENERAL
        end-label
        end-label
        barrier
        dispatch sample v layout=GENERAL
        draw vertices=b indices=b
        run
        end-label queue
        draw vertices=b indirect=b
        run
        """)
    assert sorted(db("SELECT resource_name, access, cause, coalesce(label, '') FROM uses")) == [
        ("a", "read", "descriptor", "frame"), ("a", "write", "transfer", "frame/upload/clear"),
        ("b", "read", "index", "frame"), ("b", "read", "indirect", ""), ("b", "read", "vertex", ""),
        ("b", "read", "vertex", "frame"), ("b", "write", "host", "")]
    assert db("SELECT name, view_type, format, swizzle, mips, layers FROM resource_views") == [
        ("v", "VK_IMAGE_VIEW_TYPE_2D_ARRAY", "VK_FORMAT_R8G8B8A8_UNORM", "bgra", 1, 1)]


def test_memory_over_time(tmp_path):
    db = history_of(tmp_path, """
        memory m size=65536
        memory idle size=4096
        buffer a size=8192 in=m
        write a
        run
        buffer b size=8192 in=m at=4096
        buffer c size=4096 in=m at=4096
        run
        run
        destroy a
        run
        """)
    usage = [(1, 8192, 0), (2, 12288, 4096), (4, 8192, 4096)]
    assert db("""SELECT frame, bound_bytes, aliased_bytes FROM allocation_usage
                 JOIN allocations ON id = memory_id WHERE name = 'm' AND frame < 5""") == usage
    assert db("SELECT frame, bound_bytes, aliased_bytes FROM heap_usage WHERE frame < 5") == usage
    assert db("SELECT peak_allocated, peak_bound, peak_aliased FROM heaps WHERE peak_bound") == [
        (69632, 12288, 4096)]
    assert sorted(db.column("SELECT name FROM never_used")) == ["b", "c", "idle"]
    assert not db("SELECT * FROM never_freed")


def test_a_fault_in_every_frame_is_one_finding(tmp_path):
    frame = """
        image temporary mips=2
        barrier kept GENERAL TRANSFER_DST
        clear kept TRANSFER_DST
        barrier temporary UNDEFINED GENERAL
        read temporary GENERAL
        run
        destroy temporary
        """
    start = """
        image kept format=D32_SFLOAT_S8_UINT
        label setup
        barrier kept UNDEFINED TRANSFER_DST
        end-label
        clear kept TRANSFER_DST
        run
        """
    db = history_of(tmp_path, start + 5 * frame)
    assert db("""SELECT kind, object_name, frame, count FROM findings
                 WHERE kind NOT LIKE 'barrier-%'""") == [
        ("layout-mismatch", "kept", 2, 5), ("read-undefined", "temporary", 2, 5)]
    cause = db.value("SELECT min(call) FROM layout_history")
    assert db("SELECT message, cause_call FROM finding_details WHERE id = 1") == [(
        'image "kept" (depth+stencil, mip 0, layer 0): vkCmdPipelineBarrier gives the old layout '
        "as VK_IMAGE_LAYOUT_GENERAL, but it is in VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL since "
        f'vkCmdPipelineBarrier in "setup" (call {cause}, frame 1)', cause)]
