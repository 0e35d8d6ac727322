//! An osdp-embedded reader, worked through the lines that reader.go describes. It has no inputs.
//!
//! usage: embedded-reader ADDRESS SERIAL KEY OUTPUT_COMPLIANCE

use std::{cell::RefCell, collections::VecDeque, fs::File, io::Read, rc::Rc, time::Instant};

use aes::cipher::{BlockDecrypt, BlockEncrypt, KeyInit};
use aes::Aes128;
use osdp_embedded::pd::{CommandHandler, Pd, Reply, StatusProviders};
use osdp_embedded::sc::{scbk_default, ScCrypto};
use osdp_embedded::{Error, Result, Transport};

type Block = [u8; 16];

struct Lines {
    received: Rc<RefCell<VecDeque<u8>>>,
    start: Instant,
}

impl Transport for Lines {
    fn read(&mut self, buf: &mut [u8]) -> usize {
        self.received.borrow_mut().read(buf).unwrap()
    }

    fn write(&mut self, buf: &[u8]) -> usize {
        println!("tx {}", hex::encode(buf));
        buf.len()
    }

    fn now_ms(&mut self) -> Option<u32> {
        Some(self.start.elapsed().as_millis() as u32)
    }
}

struct Crypto;

impl ScCrypto for Crypto {
    fn aes_encrypt(&mut self, key: &Block, from: &Block, to: &mut Block) -> Result<()> {
        Aes128::new(key.into()).encrypt_block_b2b(from.into(), to.into());
        Ok(())
    }

    fn aes_decrypt(&mut self, key: &Block, from: &Block, to: &mut Block) -> Result<()> {
        Aes128::new(key.into()).decrypt_block_b2b(from.into(), to.into());
        Ok(())
    }

    fn rand_bytes(&mut self, to: &mut [u8]) -> Result<()> {
        File::open("/dev/urandom").unwrap().read_exact(to).unwrap();
        Ok(())
    }
}

struct Firmware {
    identity: Vec<u8>,
    capabilities: Vec<u8>,
}

impl CommandHandler for Firmware {
    fn handle<'a>(&'a mut self, code: u8, data: &[u8]) -> Result<Reply<'a>> {
        match (code, data) {
            (0x60, _) => {}
            (0x61, _) => return Ok(Reply { code: 0x45, payload: &self.identity }),
            (0x62, _) => return Ok(Reply { code: 0x46, payload: &self.capabilities }),
            (0x68, &[output, action, low, high]) => println!("out {output} {action} {}", u16::from_le_bytes([low, high])),
            (0x69, &[_, _, 2, _, _, on, off, low, high, ..]) => println!("flash {on} {off} {}", u16::from_le_bytes([low, high])),
            (0x69, &[.., on, off]) => println!("light {on} {off}"),
            (0x6A, &[.., times]) => println!("beep {times}"),
            (0x75, [1, 16, key @ ..]) => println!("key {}", hex::encode(key)),
            _ => return Err(Error::NotSupported),
        }
        Ok(Reply { code: 0x40, payload: &[] })
    }
}

fn main() {
    let args: Vec<String> = std::env::args().collect();
    let serial: u32 = args[2].parse().unwrap();
    let identity = [&[0x0A, 0x0B, 0x0C, 1, 1], &serial.to_le_bytes()[..], &[1, 0, 1]].concat();
    let capabilities = vec![2, args[4].parse().unwrap(), 2, 4, 4, 1, 5, 2, 1, 8, 1, 0, 9, 1, 1];
    let received = Rc::new(RefCell::new(VecDeque::new()));

    let mut reader = Pd::new(args[1].parse().unwrap());
    reader.set_transport(Lines { received: received.clone(), start: Instant::now() });
    reader.set_sc_crypto(Crypto);
    reader.set_sc_cuid(identity[..8].try_into().unwrap());
    match args[3].as_str() {
        "install" => reader.set_sc_scbk_d(scbk_default()),
        key => reader.set_sc_scbk(&hex::decode(key).unwrap().try_into().unwrap()),
    }
    reader.set_command_handler(Firmware { identity, capabilities });
    reader.set_status_providers(StatusProviders::new().local(|| (0, 0)));
    reader.set_event_queue(256);

    println!("ready");
    for line in std::io::stdin().lines() {
        match line.unwrap().split(' ').collect::<Vec<_>>()[..] {
            ["rx", data] => {
                received.borrow_mut().extend(hex::decode(data).unwrap());
                reader.tick();
            }
            ["card", bits, data] => {
                let bits: u16 = bits.parse().unwrap();
                let card = [&[0, 1], &bits.to_le_bytes()[..], &hex::decode(data).unwrap()].concat();
                reader.enqueue_event(0x50, &card).unwrap();
            }
            ref other => panic!("{other:?}"),
        }
    }
}
