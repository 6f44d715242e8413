//! H.264 in an MP4 file, written as the frames come.

use std::path::{Path, PathBuf};

use mp4::{AvcConfig, MediaConfig, Mp4Config, Mp4Sample, Mp4Writer, TrackConfig};
use openh264::OpenH264API;
use openh264::encoder::{
    BitRate, EncoderConfig, FrameRate, FrameType, IntraFramePeriod, QpRange, RateControlMode, TransferCharacteristics,
    VuiConfig,
};
use openh264::formats::YUVBuffer;

use super::Encoder;
use super::fast_start::move_index_to_front;
use crate::error::{Error, Result};
use crate::host::files::Draft;

/// The length of a frame in the file's units of time.
const TICKS: u32 = 1000;
/// The kinds of H.264 unit that describe the stream, and go in the file's header.
const SEQUENCE_PARAMETERS: u8 = 7;
const PICTURE_PARAMETERS: u8 = 8;
/// The byte of the sequence parameters that holds ten times the level.
const LEVEL_BYTE: usize = 3;
/// Ten times each level that is faster than the one before, and the most blocks of 16×16 pixels that it decodes in a
/// second. These are from table A-1 of H.264.
const LEVELS: [(u8, u32); 15] = [
    (10, 1485),
    (11, 3000),
    (12, 6000),
    (13, 11_880),
    (21, 19_800),
    (22, 20_250),
    (30, 40_500),
    (31, 108_000),
    (32, 216_000),
    (40, 245_760),
    (42, 522_240),
    (50, 589_824),
    (51, 983_040),
    (52, 2_073_600),
    (60, 4_177_920),
];

pub struct Mp4 {
    path: PathBuf,
    codec: openh264::encoder::Encoder,
    writer: Mp4Writer<Draft>,
    size: [u32; 2],
    rate: u32,
    count: u64,
}

fn codec_error(cause: openh264::Error) -> Error {
    Error::System(format!("the H.264 encoder failed: {cause}. Record a .gif or frames instead"))
}

/// Ten times the lowest level that is fast enough for `rate` frames of this `size` in a second.
fn level_for_speed([width, height]: [u32; 2], rate: u32) -> u8 {
    let blocks = width.div_ceil(16) * height.div_ceil(16) * rate;
    let [.., highest] = LEVELS;
    let (level, _) = LEVELS.into_iter().find(|&(_, most)| blocks <= most).unwrap_or(highest);
    level
}

impl Mp4 {
    pub fn create(path: &Path, size: [u32; 2], rate: u32) -> Result<Self> {
        // The bounds on the quantiser keep text sharp whatever the bit rate would ask for.
        let config = EncoderConfig::new()
            .rate_control_mode(RateControlMode::Bufferbased)
            .bitrate(BitRate::from_bps((size[0] * size[1] / 4 * rate).clamp(500_000, 100_000_000)))
            .qp(QpRange::new(14, 24))
            .skip_frames(false)
            .adaptive_quantization(false)
            .background_detection(false)
            .max_frame_rate(FrameRate::from_hz(rate.min(60) as f32))
            .intra_frame_period(IntraFramePeriod::from_num_frames(2 * rate))
            // The pixels are sRGB. Players that follow the tag, as QuickTime does, would show BT.709's curve too light.
            .vui(VuiConfig::bt709().transfer_characteristics(TransferCharacteristics::Srgb));
        let codec =
            openh264::encoder::Encoder::with_api_config(OpenH264API::from_source(), config).map_err(codec_error)?;
        let header = Mp4Config {
            major_brand: (*b"isom").into(),
            minor_version: 512,
            compatible_brands: [*b"isom", *b"avc1", *b"mp41"].map(Into::into).into(),
            timescale: TICKS * rate,
        };
        let writer =
            Mp4Writer::write_start(Draft::create(path)?, &header).map_err(|cause| Error::writing(path, cause))?;
        Ok(Self { path: path.to_owned(), codec, writer, size, rate, count: 0 })
    }
}

/// BT.709 at studio range, which players assume of a large picture, with one colour for each 2×2 pixels.
fn to_yuv(pixels: &[u8], [width, height]: [usize; 2]) -> YUVBuffer {
    let pixels: &[[u8; 3]] = pixels.as_chunks().0;
    let luma = |[r, g, b]: [f32; 3]| 0.2126 * r + 0.7152 * g + 0.0722 * b;
    let mut planes: Vec<u8> =
        pixels.iter().map(|pixel| (16.5 + luma(pixel.map(f32::from)) * (219.0 / 255.0)) as u8).collect();
    for (channel, reach) in [(2, 1.8556), (0, 1.5748)] {
        for rows in pixels.chunks_exact(2 * width) {
            planes.extend((0..width).step_by(2).map(|x| {
                let block = [x, x + 1, width + x, width + x + 1].map(|index| rows[index]);
                let mean = [0, 1, 2].map(|c| block.iter().map(|pixel| f32::from(pixel[c])).sum::<f32>() / 4.0);
                (128.5 + (mean[channel] - luma(mean)) * (224.0 / 255.0 / reach)) as u8
            }));
        }
    }
    YUVBuffer::from_vec(planes, width, height)
}

impl Encoder for Mp4 {
    fn push(&mut self, pixels: &[u8]) -> Result<()> {
        let stream = self.codec.encode(&to_yuv(pixels, self.size.map(|side| side as usize))).map_err(codec_error)?;
        let [width, height] = self.size.map(|side| side as u16);
        let (mut track, mut bytes) = (AvcConfig { width, height, ..AvcConfig::default() }, Vec::new());
        for layer in (0..stream.num_layers()).filter_map(|index| stream.layer(index)) {
            for unit in (0..layer.nal_count()).filter_map(|index| layer.nal_unit(index)) {
                // The encoder starts each unit with zeros and a one, where the file wants its length.
                let unit = &unit[unit.iter().position(|&byte| byte == 1).map_or(0, |end| end + 1)..];
                match unit.first().map(|header| header & 0x1F) {
                    Some(SEQUENCE_PARAMETERS) => track.seq_param_set = unit.to_vec(),
                    Some(PICTURE_PARAMETERS) => track.pic_param_set = unit.to_vec(),
                    _ => bytes.extend((unit.len() as u32).to_be_bytes().iter().chain(unit)),
                }
            }
        }
        let failed = |cause| Error::writing(&self.path, cause);
        if self.count == 0 {
            // The encoder's level allows for the size and the bit rate, but for no more than 60 frames a second.
            if let Some(level) = track.seq_param_set.get_mut(LEVEL_BYTE) {
                *level = level_for_speed(self.size, self.rate).max(*level);
            }
            let track = TrackConfig { timescale: TICKS * self.rate, ..MediaConfig::AvcConfig(track).into() };
            self.writer.add_track(&track).map_err(failed)?;
        }
        let sample = Mp4Sample {
            start_time: self.count * u64::from(TICKS),
            duration: TICKS,
            rendering_offset: 0,
            is_sync: stream.frame_type() == FrameType::IDR,
            bytes: bytes.into(),
        };
        self.count += 1;
        self.writer.write_sample(1, &sample).map_err(failed)
    }

    fn finish(mut self: Box<Self>, path: &Path) -> Result<()> {
        self.writer.write_end().map_err(|cause| Error::writing(path, cause))?;
        let mut file = self.writer.into_writer();
        move_index_to_front(&mut file).map_err(|cause| Error::writing(path, cause))?;
        file.commit_as(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_level_allows_for_the_size_and_the_rate() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("clip.mp4");
        for (size, rate, level) in [
            ([1280, 720], 30, 31),
            ([1280, 720], 120, 42),
            ([1920, 1080], 30, 40),
            ([1920, 1080], 60, 42),
            ([1920, 1080], 120, 51),
            ([3840, 2160], 1, 51),
            (super::super::LARGEST, 120, 60),
        ] {
            let mut clip = Box::new(Mp4::create(&path, size, rate).unwrap());
            clip.push(&vec![0; 3 * (size[0] * size[1]) as usize]).unwrap();
            clip.finish(&path).unwrap();
            let file = mp4::read_mp4(std::fs::File::open(&path).unwrap()).unwrap();
            assert_eq!(file.tracks()[&1].sequence_parameter_set().unwrap()[LEVEL_BYTE], level, "{size:?} at {rate}");
        }
    }
}
