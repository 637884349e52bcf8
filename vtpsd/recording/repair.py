"""Finishing a part whose writer died: cut off its torn end, and add the index.

It works in place, so that it needs no room for a copy and is safe to interrupt.
"""

import io
import os
import struct
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

from mcap import records
from mcap.data_stream import ReadDataStream, RecordBuilder
from mcap.opcode import Opcode
from mcap.stream_reader import breakup_chunk
from mcap.writer import MCAP0_MAGIC

from vtpsd.recording.part import METADATA

_PREFIX = struct.Struct("<BQ")  # of every MCAP record: its opcode and length
_WRITTEN = Opcode.HEADER, Opcode.METADATA, Opcode.CHUNK, Opcode.MESSAGE_INDEX
_MAX_TORN_BYTES = 1 << 21  # more than this is damage, of which someone may yet save something


@dataclass(slots=True)
class _Block:
    """A chunk and the message indexes that follow it."""

    index: records.ChunkIndex
    counts: Counter[int] = field(default_factory=Counter)  # of messages, by channel

    @property
    def end(self) -> int:
        index = self.index
        return index.chunk_start_offset + index.chunk_length + index.message_index_length


def finish(stream: BinaryIO) -> None:
    """Make a valid, indexed MCAP file of an unfinished one, unless it has no whole chunk."""
    size = stream.seek(0, os.SEEK_END)
    metadata, blocks = _scan(stream, size)
    while blocks and _contents(stream, blocks[-1]) is None:
        blocks.pop()
    if not blocks or size - blocks[-1].end > _MAX_TORN_BYTES:
        return
    if (first := _contents(stream, blocks[0])) is None:  # it holds every schema and channel
        return
    ending = _ending(first, metadata, blocks)
    stream.truncate(stream.seek(blocks[-1].end))
    stream.write(ending)
    stream.flush()
    os.fsync(stream.fileno())


def _walk(stream: BinaryIO, size: int) -> Iterator[tuple[int, int, bytes]]:
    """The offset, opcode and body of each record, as far as they are whole."""
    offset = stream.seek(len(MCAP0_MAGIC))
    while offset + _PREFIX.size <= size:
        opcode, length = _PREFIX.unpack(stream.read(_PREFIX.size))
        if opcode not in _WRITTEN or offset + _PREFIX.size + length > size:
            return
        yield offset, opcode, stream.read(length)
        offset += _PREFIX.size + length


def _scan(stream: BinaryIO, size: int) -> tuple[list[records.MetadataIndex], list[_Block]]:
    metadata: list[records.MetadataIndex] = []
    blocks: list[_Block] = []
    for offset, opcode, body in _walk(stream, size):
        length = _PREFIX.size + len(body)
        if opcode == Opcode.METADATA:
            metadata.append(records.MetadataIndex(offset=offset, length=length, name=METADATA))
        elif opcode == Opcode.CHUNK:
            if (chunk := _chunk(body)) is None:
                break
            blocks.append(_Block(_chunk_index(chunk, offset, length)))
            time.sleep(0)  # hand the interpreter to the control loop, if it is waiting
        elif opcode == Opcode.MESSAGE_INDEX and blocks:
            channel = int.from_bytes(body[:2], "little")
            blocks[-1].index.message_index_offsets[channel] = offset
            blocks[-1].index.message_index_length += length
            blocks[-1].counts[channel] = (len(body) - 6) // 16  # a time and an offset for each
    return metadata, blocks


def _chunk(body: bytes) -> records.Chunk | None:
    try:
        chunk: records.Chunk = records.Chunk.read(ReadDataStream(io.BytesIO(body)))
    except Exception:  # torn bytes can fail in any way
        return None
    return chunk


def _chunk_index(chunk: records.Chunk, offset: int, length: int) -> records.ChunkIndex:
    return records.ChunkIndex(
        chunk_length=length,
        chunk_start_offset=offset,
        compression=chunk.compression,
        compressed_size=len(chunk.data),
        message_end_time=chunk.message_end_time,
        message_index_length=0,
        message_index_offsets={},
        message_start_time=chunk.message_start_time,
        uncompressed_size=chunk.uncompressed_size,
    )


def _contents(stream: BinaryIO, block: _Block) -> list[records.McapRecord] | None:
    """The records in a chunk, if it passes its CRC and all its messages are indexed."""
    stream.seek(block.index.chunk_start_offset + _PREFIX.size)
    chunk = _chunk(stream.read(block.index.chunk_length - _PREFIX.size))
    try:
        inside = breakup_chunk(chunk, validate_crc=True) if chunk else []
    except Exception:
        return None
    counts = Counter(each.channel_id for each in inside if isinstance(each, records.Message))
    return inside if counts and counts == block.counts else None


def _ending(
    first: list[records.McapRecord], metadata: list[records.MetadataIndex], blocks: list[_Block]
) -> bytes:
    """The end of the data, the summary and the footer. A CRC of zero means none."""
    schemas = [each for each in first if isinstance(each, records.Schema)]
    channels = [each for each in first if isinstance(each, records.Channel)]
    counts = sum((block.counts for block in blocks), Counter[int]())
    statistics = records.Statistics(
        attachment_count=0,
        channel_count=len(channels),
        channel_message_counts=counts,
        chunk_count=len(blocks),
        message_count=counts.total(),
        message_end_time=max(block.index.message_end_time for block in blocks),
        message_start_time=min(block.index.message_start_time for block in blocks),
        metadata_count=len(metadata),
        schema_count=len(schemas),
    )
    builder = RecordBuilder()
    records.DataEnd(data_section_crc=0).write(builder)
    summary_start = blocks[-1].end + builder.count
    for record in *schemas, *channels, statistics, *(block.index for block in blocks), *metadata:
        record.write(builder)
    records.Footer(summary_start, summary_offset_start=0, summary_crc=0).write(builder)
    ending: bytes = builder.end()  # type: ignore[no-untyped-call]
    return ending + MCAP0_MAGIC
