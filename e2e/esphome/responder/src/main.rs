//! An ESPHome device as the crate esphome-native-api makes it, since a host build of ESPHome can't encrypt.
//! It offers one action, and prints the line of each call.
//!
//!     responder HOST:PORT KEY ACTION

use esphome_native_api::esphomeapi::EspHomeApi;
use esphome_native_api::parser::ProtoMessage;
use esphome_native_api::proto::{ListEntitiesDoneResponse, ListEntitiesServicesResponse, PingRequest};
use tokio::net::{TcpListener, TcpStream};

type Outcome = Result<(), Box<dyn std::error::Error + Send + Sync>>;

const ACTION_KEY: u32 = 0x1234_5678;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Outcome {
    let [_, address, key, action] = std::env::args().collect::<Vec<_>>().try_into().map_err(|_| "give HOST:PORT KEY ACTION")?;
    let api = EspHomeApi::builder().name("responder".into()).encryption_key(key).build()?;
    let listener = TcpListener::bind(address).await?;
    println!("listening");
    loop {
        tokio::spawn(serve(api.clone(), listener.accept().await?.0, action.clone()));
    }
}

async fn serve(api: EspHomeApi, stream: TcpStream, name: String) -> Outcome {
    let connection = api.start(stream).await?;
    let (out, mut incoming) = (connection.sender(), connection.receiver());
    loop {
        match incoming.recv().await? {
            ProtoMessage::ListEntitiesRequest(_) => {
                let action = ListEntitiesServicesResponse { name: name.clone(), key: ACTION_KEY, ..Default::default() };
                out.send(ProtoMessage::ListEntitiesServicesResponse(action)).await?;
                out.send(ProtoMessage::ListEntitiesDoneResponse(ListEntitiesDoneResponse {})).await?;
            }
            ProtoMessage::ExecuteServiceRequest(call) if call.key == ACTION_KEY => {
                println!("called with {}", call.args[0].string);
                out.send(ProtoMessage::PingRequest(PingRequest {})).await?;
            }
            _ => {}
        }
    }
}
